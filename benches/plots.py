"""The plots of the benchmarks. They need matplotlib."""

from pathlib import Path

from matplotlib.figure import Figure


def bars(path: Path, workloads: list[str], seconds: dict[str, list[float]]) -> None:
    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds")
    for at, (name, times) in enumerate(seconds.items()):
        axes.barh([row + 0.4 * at for row in range(len(times))], times, height=0.4, label=name)
    axes.set_yticks([row + 0.2 for row in range(len(workloads))], workloads)
    axes.invert_yaxis()
    axes.legend()
    figure.savefig(path, dpi=100)


def cactus(path: Path, seconds: dict[str, list[float]]) -> None:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.add_subplot(yscale="log", xlabel="formulas decided", ylabel="seconds for each")
    for name, times in seconds.items():
        axes.plot(range(1, len(times) + 1), sorted(times), label=name)
    axes.legend(fontsize="small")
    figure.savefig(path, dpi=100)
