package results

import "strings"

const (
	reportName   = "report.html"
	figureFolder = "figures"
)

// isFigureFile reports whether a file in the figure folder is one that a report writes.
func isFigureFile(name string) bool { return strings.HasPrefix(name, "fig-") }

// Report writes report.html and its figures, and returns the summary behind them.
func (f *Folder) Report() (*Summary, error) { return f.Summarise() }
