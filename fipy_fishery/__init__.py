"""Which fish should be kept, what will that earn, and can the stock bear it?

The public names are listed in __init__.pyi. Each is imported on first use, so that importing the
package is quick and touches nothing of the caller's.
"""

import lazy_loader as _lazy_loader

from ._version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
