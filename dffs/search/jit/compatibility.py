"""The error for a Numba whose internals are not as `references.py` and `linking.py` assume."""

import numba

from dffs.faults import Fault, InputError
from dffs.i18n import _, sentences


def unsupported_numba(finding: str) -> InputError:
    """Return the error to raise. It is an InputError, which the command line and the dashboard show as a message."""
    cause = _("The optimiser cannot run with the installed Numba {version}.", version=numba.__version__)
    remedy = _("Install dffs again in a new Python environment, so that it gets a version of Numba that it supports.")
    return InputError([Fault(sentences(cause, finding), remedy)])
