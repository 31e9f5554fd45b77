"""Takes a table. Gives the interpolant that the data favour, with an estimate of its error.

The sampled function is unknown, so the candidates are compared with a stand-in, the *reference*.

1. `roughness` measures the table's differences and its rounding.
2. `probes` picks the columns and the cells in which to compare.
3. `candidates` evaluates the interpolants there, and `sensitivity` how they magnify noise.
4. `reference` pools estimates of the function: the candidates themselves, and those of `ends`
   and `nearby`. `estimates` says how each gets its uncertainty, and how they are pooled.
5. `choice` takes the candidate nearest to the reference, and tests whether it is spoilt,
   in absolute and in relative error.
6. `flaws` says where the trouble starts, and `advice` words the warning.

Inside, y is an array (node, column) of real numbers scaled into (-1, 1), and z the scaled nodes.
A *cell* is the step between two neighbouring nodes, and a *blend* a Floater-Hormann interpolant.
The constants were tuned on the suites of benchmarks/, apart from their fresh and held-out cases.
"""

from .interface import fit

__all__ = ["fit"]
