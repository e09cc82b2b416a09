from .calls import Uncompilable


class Kernel:
    def __init__(self, *_):
        raise Uncompilable(None)
