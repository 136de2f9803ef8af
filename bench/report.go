package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// measure is one figure of a sample.
type measure struct {
	name   string
	of     func(sample) float64
	format func(float64) string
}

func rate() measure {
	return measure{"rate", func(s sample) float64 { return s.rate }, func(v float64) string { return figure(v) + "/s" }}
}

// speed shows times, but compares their inverses.
func speed() measure {
	return measure{"speed", func(s sample) float64 { return 1 / s.wall }, func(v float64) string { return seconds(1 / v) }}
}

func cpuTime() measure { return measure{"CPU time", func(s sample) float64 { return s.cpu }, seconds} }
func p99() measure     { return measure{"p99", func(s sample) float64 { return s.p99 }, seconds} }

func peakMemory() measure {
	return measure{"peak memory", func(s sample) float64 { return s.memory }, megabytes}
}

func allocations() measure {
	return measure{"allocations", func(s sample) float64 { return s.allocs }, figure}
}

func (m measure) median(samples []sample) float64 {
	values := make([]float64, len(samples))
	for i, s := range samples {
		values[i] = m.of(s)
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

func (m measure) show(samples []sample) string { return m.format(m.median(samples)) }

// target bounds a figure. The zero target is none.
type target struct{ atLeast, atMost float64 }

func (t target) judge(value float64) string {
	verdict := "reached"
	if value < t.atLeast || t.atMost > 0 && value > t.atMost {
		verdict = "**short**"
	}
	switch {
	case t.atLeast > 0:
		return fmt.Sprintf("≥ %g: %s", t.atLeast, verdict)
	case t.atMost > 0:
		return fmt.Sprintf("≤ %g: %s", t.atMost, verdict)
	}
	return ""
}

// report prints the lines of tables as they come.
type report struct {
	out     io.Writer
	columns []string
}

func (r *report) section(title string) {
	fmt.Fprintf(r.out, "\n## %s\n", title)
	r.columns = nil
}

// line starts a new table if the last had other columns.
func (r *report) line(columns []string, cells ...string) {
	if !slices.Equal(columns, r.columns) {
		r.columns = columns
		fmt.Fprintf(r.out, "\n| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat(" --- |", len(columns)))
	}
	fmt.Fprintf(r.out, "| %s |\n", strings.Join(cells, " | "))
}

func comparisonColumns() []string {
	return []string{"Work", "Entries", "Gateway", "Reference", "Ratio (range)", "Target"}
}

// compare prints the ratio of the medians, and the range of the rounds' own ratios.
func (s *suite) compare(work string, size int, m measure, ours, theirs []sample, t target) {
	low, high := math.Inf(1), 0.0
	for i := range ours {
		ratio := m.of(ours[i]) / m.of(theirs[i])
		low, high = min(low, ratio), max(high, ratio)
	}
	if size < s.largest() {
		t = target{}
	}
	ratio := m.median(ours) / m.median(theirs)
	s.report.line(comparisonColumns(), work+": "+m.name, grouped(size), m.show(ours), m.show(theirs),
		fmt.Sprintf("%.2f (%.2f–%.2f)", ratio, low, high), t.judge(ratio))
}

// figure rounds to three digits.
func figure(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64) // it was just written
	if rounded >= 1000 {
		return grouped(int(rounded))
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

func seconds(v float64) string {
	switch {
	case v < 1e-3:
		return figure(v*1e6) + " µs"
	case v < 1:
		return figure(v*1e3) + " ms"
	}
	return figure(v) + " s"
}

func megabytes(v float64) string { return figure(v/1e6) + " MB" }
