"""The settings of this page."""

import param


class PhaseSettings(param.Parameterized):
    pass
