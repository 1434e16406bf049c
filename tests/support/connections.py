"""Models with connecting orbits, and models whose cycles only seem to have one."""

from tests.support.systems import system

_DEPENSATION = {"m": 0.2, "g": 1, "z": 0.57}
ALLEE = system(
    {"x": ("x*(x - m)*(1 - x) - x*E", 0.7, 0, 1.1), "E": ("g*(x - z)*E", 0.1, 0, 0.5)}, _DEPENSATION
)
ALLEE_Z = {0.1: 0.44559862138629697, 0.2: 0.5384159835229214, 0.4: 0.6759819578967928}  # by m
# The same, where nothing says that the axes are invariant.
SIGNED_ALLEE = system(
    {"x": ("x*(x - m)*(1 - x) - x*E", 0.7, -1, 1.1), "E": ("g*(x - z)*E", 0.1, -0.5, 0.5)}, _DEPENSATION
)
TAKENS = system({"x": "y", "y": "b1 + b2*x + x^2 - x*y"}, {"b1": -0.1, "b2": -1}, span=(-2, 2))
TAKENS_B1 = {-0.25: -0.014559853916167828, -1.0: -0.21360219841570574}  # by b2

# In these, each cycle is the level `a - b^2` of an energy, and the connection is the level of the saddles.
FISH = system(  # at level 0, with a third state that is dragged along
    {"x": "y", "y": "x - x^2 + y*(a - b^2 - y^2/2 + x^2/2 - x^3/3)", "w": "x*y - 3*w"}, {"a": -0.1, "b": 0}
)
FIGURE_OF_EIGHT = system(
    {"x": "y", "y": "x - x^3 + y*(a - b^2 - y^2/2 + x^2/2 - x^4/4)"}, {"a": -0.1, "b": 0}
)
TWO_HUMPS = system(  # at level 1/4
    {"x": "y", "y": "x^3 - x + y*(a - b^2 - y^2/2 - x^2/2 + x^4/4)"}, {"a": 0.1, "b": 0}
)
# The same at level `a`, with one hump higher than the other unless b = 0.
TILTED_HUMPS = system(
    {"x": "y", "y": "x^3 - x + b + y*(a - y^2/2 - x^2/2 + x^4/4 + b*x)"}, {"a": 0.1, "b": 0.1}
)

# At a = 1 a saddle and a node are born on the unit circle.
SADDLE_NODE_ON_CYCLE = system(
    {"x": "x*(1 - x^2 - y^2) - y*(a - y)", "y": "y*(1 - x^2 - y^2) + x*(a - y)"}, {"a": 1.5}
)
# The cycles pass ever nearer to two saddles on the axes as K grows (Rosenzweig 1971).
ENRICHMENT = system(
    {"x": ("x*(1 - x/K) - x*y/(1 + x)", 1, 0, 10), "y": ("y*(x/(1 + x) - d)", 1, 0, 10)}, {"K": 5, "d": 0.3}
)
# Morris and Lecar 1981, with the values of Rinzel and Ermentrout 1989.
MORRIS_LECAR = system(
    {
        "V": ("(I - 2*(V + 60) - 8*w*(V + 84) - 2*(1 + tanh((V + 1.2)/18))*(V - 120))/20", -10, -80, 60),
        "w": ("phi*((1 + tanh((V - 12)/17.4))/2 - w)*cosh((V - 12)/34.8)", 0.1, 0, 1),
    },
    {"I": 38, "phi": 0.23},
)
# A saddle-focus with an orbit of Shilnikov's kind (Arneodo, Coullet and Tresser 1982).
SPIRAL = system({"x": "y", "y": "w", "w": "c*x - x^2 - b*y - w"}, {"c": 1, "b": 0.8}, span=(-5, 5))
