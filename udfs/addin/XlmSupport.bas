Attribute VB_Name = "XlmSupport"
Option Explicit

' Why each cell's last call failed, by its address.
Private Reasons As Collection

' Calls a Python function. A failure becomes a real #VALUE!, which SUM cannot overlook as it would text.
Public Function XlmCall(ByVal functionName As String, ByVal given As Variant, ByVal readsDates As Boolean) As Variant
    Dim plain() As Variant, position As Long
    On Error GoTo Failed
#If Mac Then
    Err.Raise 5, "xlmodel", "Worksheet functions need Excel for Windows. Use Refresh."
#Else
    If readsDates Then
        If CountsFrom1904() Then Err.Raise 5, "xlmodel", "This function cannot read dates in the 1904 system. Use Refresh."
    End If
    ReDim plain(0 To UBound(given) - LBound(given))
    For position = 0 To UBound(plain)
        plain(position) = XlmPlain(given(LBound(given) + position))
    Next position
    XlmCall = XLPy.CallUDF("udfs", functionName, plain, ThisWorkbook, Application.Caller)
    Remember ""
#End If
    Exit Function
Failed:
    Remember Err.Description
    XlmCall = CVErr(2015)
End Function

' Value2 keeps a currency cell unrounded, and a date a number.
Public Function XlmPlain(Optional ByVal given As Variant) As Variant
    Dim area As Object
    If IsMissing(given) Then
        XlmPlain = Empty
    ElseIf IsObject(given) Then
        Set area = given
        XlmPlain = area.Value2
    Else
        XlmPlain = given
    End If
End Function

Private Function CountsFrom1904() As Boolean
    On Error Resume Next
    CountsFrom1904 = Application.Caller.Worksheet.Parent.Date1904
End Function

Private Function CallerKey() As String
    CallerKey = "no cell"
    On Error Resume Next
    CallerKey = Application.Caller.Cells(1, 1).Address(True, True, 1, True)
End Function

Private Sub Remember(ByVal reason As String)
    Const marker As String = "ArgumentError: "
    Dim start As Long
    If Reasons Is Nothing Then Set Reasons = New Collection
    start = InStrRev(reason, marker)
    If start > 0 Then reason = Mid(reason, start + Len(marker))
    On Error Resume Next
    Reasons.Remove CallerKey()
    If reason <> "" Then Reasons.Add Trim(Replace(Replace(reason, vbCr, ""), vbLf, " ")), CallerKey()
End Sub

Public Function XlmReason(ByVal key As String) As String
    XlmReason = "No xlmodel function has failed in that cell since the workbook was opened. Recalculate it."
    On Error Resume Next
    XlmReason = Reasons.Item(key)
End Function

Public Function XLM_WHY(ByVal cell As Range) As String
    If IsError(cell.Cells(1, 1).Value2) Then XLM_WHY = XlmReason(cell.Cells(1, 1).Address(True, True, 1, True))
End Function

' The dialogs that Python asks for. Cancel gives an empty answer.
Public Function XlmAskText(ByVal prompt As String, ByVal suggestion As String) As String
    XlmAskText = InputBox(prompt, "xlmodel", suggestion)
End Function

Public Function XlmAskSave(ByVal prompt As String, ByVal suggestion As String) As String
#If Mac Then
    XlmAskSave = Chosen(Application.GetSaveAsFilename(suggestion))
#Else
    XlmAskSave = Chosen(Application.GetSaveAsFilename(suggestion, "Excel (*.xlsx), *.xlsx", 1, prompt))
#End If
End Function

Public Function XlmAskOpen(ByVal prompt As String, ByVal suggestion As String) As String
#If Mac Then
    XlmAskOpen = Chosen(Application.GetOpenFilename())
#Else
    XlmAskOpen = Chosen(Application.GetOpenFilename("Excel (*.xlsx;*.xlsm), *.xlsx;*.xlsm", 1, prompt))
#End If
End Function

Private Function Chosen(ByVal answer As Variant) As String
    If VarType(answer) = vbString Then Chosen = answer
End Function
