"""Whether a fit can be trusted, in plain words."""

from dataclasses import dataclass

from helpers.words import listing

__all__ = ["FitCheck", "listing"]


@dataclass(frozen=True)
class FitCheck:
    """What went wrong in a fit, if anything. Every fitted model carries one as ``check``.

    ``notes`` holds a model's own findings, each a clause with its remedy.

    >>> FitCheck(converged=True, on_bound=("epsilon",)).verdict
    'epsilon is on a bound, so a standard error would mislead'
    """

    converged: bool
    on_bound: tuple[str, ...] = ()
    unidentified: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def problems(self) -> tuple[str, ...]:
        """One clause for each reason to distrust the fit."""
        found = [] if self.converged else ["the fit did not converge, so do not use its estimates"]
        if self.on_bound:
            verb = "is" if len(self.on_bound) == 1 else "are"
            found.append(
                f"{listing(self.on_bound)} {verb} on a bound, so a standard error would mislead"
            )
        if self.unidentified:
            found.append(f"{listing(self.unidentified)} cannot be identified from these data")
        return (*found, *self.notes)

    @property
    def ok(self) -> bool:
        """True when there is nothing to report."""
        return not self.problems

    @property
    def verdict(self) -> str:
        """The problems in one line, or that there are none."""
        return "; ".join(self.problems) or "converged, clear of its bounds and identified"
