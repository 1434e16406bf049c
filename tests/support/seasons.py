"""Seasonal models, as the text of their files."""

PRICE = """
format = 1
name = "Seasonal price"
time = "continuous"
period = 1

[states]
x = {equation = "2*pi*(x*(1 - x) - 2*x*E/(a + x))", start = 0.5, range = [0, 1.1]}
E = {equation = "2*pi*(2*(1 + swing*cos(2*pi*t))*x/(a + x) - 1)*E", start = 0.2, range = [0, 1]}

[parameters]
a = {value = 0.45}
swing = {value = 0.1, range = [0, 1]}
"""
DOUBLING = 0.36466604424535326  # the swing at which its yearly cycle doubles, computed independently

GROWTH = """
format = 1
name = "Seasonal growth"
time = "continuous"
time_unit = "years"
period = 1
horizon = 30
sweep = ["swing", "c"]

[states]
x = {equation = "r*(1 + swing*sin(2*pi*t))*x - r*x^2/K - q*E*x", start = 600, range = [0, 1500]}
E = {equation = "k*(p*q*x - c)*E", start = 20, range = [0, 200]}

[parameters]
r = {value = 1.5, range = [0.1, 4]}
K = {value = 1000}
q = {value = 0.01}
p = {value = 1}
c = {value = 6, range = [0.5, 12]}
k = {value = 0.5}
swing = {value = 0.9, range = [0, 4]}

[fishery]
stock = "x"
effort = "E"
catchability = "q"
price = "p"
cost = "c"
catch = "q*E*x"
capacity = "K"
growth = "r"
"""


def one_state(equation, period="1", low=0, roles="", **parameters):
    values = "\n".join(f"{name} = {{value = {value}}}" for name, value in parameters.items())
    return f"""
format = 1
name = "One state"
time = "continuous"
{f"period = {period}" if period else ""}
[states]
x = {{equation = "{equation}", start = 0.5, range = [{low}, 2]}}
[parameters]
{values}
{roles}
"""
