"""Calls each function through xlwings' real `call_udf`, with Windows' own modules stubbed.

Run as a script: it reads pickled calls on its input, and writes their results.
"""

import ctypes
import datetime
import pickle
import sys
import types
from unittest.mock import MagicMock

import xlwings

WINDOWS = (
    "pywintypes win32api win32con pythoncom win32com win32com.client win32gui win32process "
    "win32timezone"
)
for name in (*WINDOWS.split(), "xlwings._win32patch", "xlwings.com_server"):
    sys.modules[name] = MagicMock()
sys.modules["pythoncom"].__file__ = "pythoncom.dll"
sys.modules["pywintypes"].TimeType = datetime.datetime
sys.modules["pywintypes"].com_error = OSError
sys.modules["win32com"].client = sys.modules["win32com.client"]
for name in ("CDispatch", "DispatchBaseClass", "CoClassBaseClass"):
    setattr(sys.modules["win32com.client"], name, type(name, (), {}))
sys.modules["xlwings._win32patch"].CoClassBaseClass = type("CoClassBaseClass", (), {})
ctypes.windll = ctypes.oledll = MagicMock()
ctypes.PyDLL = MagicMock()


def main():
    from xlwings import _xlwindows, udfs

    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.engines.active = xlwings.engines[0]
    xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg
    results = []
    for name, arguments in pickle.load(sys.stdin.buffer):
        try:
            results.append(udfs.call_udf("udfs", name, arguments, None, types.SimpleNamespace()))
        except ValueError as error:
            results.append(f"{type(error).__name__}: {error}")
    pickle.dump(results, sys.stdout.buffer)


if __name__ == "__main__":
    main()
