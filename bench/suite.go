package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// suite is one run.
type suite struct {
	options
	ctx    context.Context
	dir    string // removed afterwards
	report *report
}

func newSuite(ctx context.Context, o options, out io.Writer) (*suite, error) {
	dir, err := os.MkdirTemp(o.scratch, "yanggate-bench-")
	if err != nil {
		return nil, err
	}
	s := &suite{options: o, ctx: ctx, dir: dir, report: &report{out: out}}
	if s.gateway == "" {
		s.gateway = filepath.Join(dir, "gateway")
		build := s.command("go", "build", "-o", s.gateway, "./cmd/gateway")
		build.Dir = ".."
		if err := runQuietly(build); err != nil {
			_ = os.RemoveAll(dir)
			return nil, fmt.Errorf("%w\nrun from the folder bench, or name a binary with -gateway", err)
		}
	}
	fmt.Fprintf(out, "%s, %d cores, load %s; %s; medians of %d rounds\n",
		procField("/proc/cpuinfo", "model name\t:"), runtime.NumCPU(), procField("/proc/loadavg", ""), runtime.Version(), o.rounds)
	return s, nil
}

// command returns a process that outlives neither the run nor this program.
func (s *suite) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.ctx, name, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

func runQuietly(cmd *exec.Cmd) error {
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}

// procField returns the rest of the first line that starts with prefix.
func procField(path, prefix string) string {
	content, _ := os.ReadFile(path) // then nothing is found
	for line := range strings.Lines(string(content)) {
		if rest, found := strings.CutPrefix(line, prefix); found {
			return strings.TrimSpace(rest)
		}
	}
	return ""
}

func (s *suite) largest() int { return slices.Max(s.sizes) }

func (s *suite) turnAt(size int) time.Duration {
	if size < s.largest() {
		return s.turn / 4
	}
	return s.turn
}

// sample is what one turn measured. A side fills in what applies to it.
type sample struct {
	rate   float64 // operations a second
	wall   float64 // seconds for one operation
	cpu    float64 // seconds of CPU for one operation
	p99    float64 // seconds
	memory float64 // peak resident bytes
	allocs float64
}

// side takes one turn.
type side func() (sample, error)

// byTurns returns each side's samples. Who goes first rotates, so that a drift in
// the machine's speed favours nobody.
func (s *suite) byTurns(rounds int, sides ...side) ([][]sample, error) {
	samples := make([][]sample, len(sides))
	for round := range rounds {
		for i := range sides {
			if err := s.ctx.Err(); err != nil {
				return nil, err
			}
			i = (i + round) % len(sides)
			got, err := sides[i]()
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], got)
		}
	}
	return samples, nil
}
