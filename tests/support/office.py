"""A private LibreOffice, driven through UNO over a named pipe."""

import builtins
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

DEBIAN_PACKAGES = "/usr/lib/python3/dist-packages"


def import_uno():
    sys.path.append(DEBIAN_PACKAGES)
    plain_import = builtins.__import__
    try:
        import uno
    except ImportError:
        uno = None
    finally:
        sys.path.remove(DEBIAN_PACKAGES)
        builtins.__import__ = plain_import  # uno's own hook breaks optional imports.
    if uno is None or not shutil.which("soffice"):
        reason = (
            "needs LibreOffice and its bridge for this Python: apt-get install libreoffice-calc "
            "python3-uno"
        )
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return uno


class Office:
    def __enter__(self):
        self.uno, self._profile = (
            import_uno(),
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True),
        )
        pipe = f"pipe,name=xlmodel{secrets.token_hex(6)};urp;"
        profile = f"-env:UserInstallation={Path(self._profile.name).as_uri()}"
        command = ["soffice", profile, "--headless", "--norestore", f"--accept={pipe}"]
        self._process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        local = self.uno.getComponentContext()
        resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
        for _ in range(600):
            try:
                self._services = resolver.resolve(
                    f"uno:{pipe}StarOffice.ComponentContext"
                ).ServiceManager
                break
            except self.uno.getClass("com.sun.star.connection.NoConnectException"):
                time.sleep(0.1)
        self._desktop = self._services.createInstance("com.sun.star.frame.Desktop")
        return self

    def __exit__(self, *_):
        try:
            self._desktop.terminate()
            self._process.wait(20)
        finally:
            self._process.kill()
            self._profile.cleanup()

    def struct(self, name, **fields):
        made = self.uno.createUnoStruct(f"com.sun.star.{name}")
        for field, value in fields.items():
            setattr(made, field, value)
        return made

    def properties(self, **values):
        return tuple(
            self.struct("beans.PropertyValue", Name=name, Value=value)
            for name, value in values.items()
        )

    def open(self, path, **options):
        return self._desktop.loadComponentFromURL(
            Path(path).as_uri(), "_blank", 0, self.properties(Hidden=True, **options)
        )

    def save(self, document, path):
        document.storeToURL(
            Path(path).as_uri(), self.properties(FilterName="Calc MS Excel 2007 XML")
        )
        return path

    def recalculated(self, path, out):
        document = self.open(path)
        try:
            document.calculateAll()
            return self.save(document, out)
        finally:
            document.close(True)
