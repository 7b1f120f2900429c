"""The entropy surface, to turn with the mouse."""

import param

from ..plots import surface
from ..plots.drawing import Drawing
from .component import script
from .part import Part


class EntropySurface(Part):
    """`state` has `points`, the one to `touch` above them, the `slopes` there, and `pinned`."""

    vertices = param.List()
    triangles = param.List()
    rim = param.List()
    colours = param.Dict(surface.COLOURS)
    home = param.Dict(surface.VIEW)
    type_size = param.Integer(13)
    state = param.Dict({"points": [], "touch": None, "slopes": None})
    camera = param.Dict({})

    _esm = script("ui/surface.js")

    def load(self) -> None:
        """Sends the mesh, which is put off until the view is first shown."""
        if not self.vertices:
            self.param.update(surface.mesh())

    def drawing(self) -> Drawing:
        """As the user has turned it."""
        return surface.surface(**self.state, **self.camera)
