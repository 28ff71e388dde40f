"""Individual income protection: a monthly benefit during incapacity, for a monthly premium.

Month m runs from time m to m + 1. Within it, in this order:

1. Every life in force pays its premium and costs its base expense.
2. A healthy life may start a claim.
3. A claim past its deferred period is paid half a month, and the other half if it lasts the month.
4. Healthy lives may die. A claim may end: in death if the life would have died during it.
5. A claim leaves at its limit. On a policy's anniversary healthy lives may lapse. Cover ends.

So the date of death does not depend on the claims. The chance of being healthy is that of being
alive, times that of being healthy in a world without death, and the kernels work on the second.
"""
