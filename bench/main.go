// Command bench measures the gateway beside its references, by turns in one run,
// and prints medians and ratios as Markdown. It needs Linux, and stays on loopback.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// row is one kind of measurement.
type row struct {
	name string
	run  func(*suite, *model) error
}

func allRows() []row {
	return []row{
		{"convert", (*suite).convert},
		{"decode", (*suite).decode},
		{"encode", (*suite).encode},
		{"get", (*suite).get},
		{"edit", (*suite).edit},
		{"durable", (*suite).durable},
		{"fetch", (*suite).fetch},
		{"busy", (*suite).busy},
		{"heap", (*suite).heap},
		{"payload", (*suite).payload},
		{"growth", (*suite).growth},
	}
}

type options struct {
	rows, models           []string
	sizes, growthSizes     []int
	rounds                 int
	turn, limit            time.Duration
	gateway, yang, profile string
	scratch                string
}

func main() {
	playRole()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	o, err := parseFlags(args)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, o.limit)
	defer cancel()
	s, err := newSuite(ctx, o, out)
	if err != nil {
		return err
	}
	defer os.RemoveAll(s.dir)
	for _, name := range o.models {
		m, err := s.prepare(name)
		if err != nil {
			return fmt.Errorf("model %s: %w", name, err)
		}
		s.report.section(name)
		for _, r := range allRows() {
			if !slices.Contains(o.rows, r.name) {
				continue
			}
			if err := r.run(s, m); err != nil {
				if ctx.Err() != nil {
					err = ctx.Err()
				}
				return fmt.Errorf("row %s of %s: %w", r.name, name, err)
			}
		}
	}
	return nil
}

func parseFlags(args []string) (options, error) {
	o := options{models: []string{"interfaces", "fabric"}, sizes: []int{1000, 10_000, 100_000}, growthSizes: []int{10_000, 100_000, 1_000_000}}
	for _, r := range allRows() {
		o.rows = append(o.rows, r.name)
	}
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	wordsFlag(flags, &o.rows, "rows")
	wordsFlag(flags, &o.models, "models")
	sizesFlag(flags, &o.sizes, "sizes", "entries; targets apply to the largest")
	sizesFlag(flags, &o.growthSizes, "growth-sizes", "entries in the row growth")
	flags.IntVar(&o.rounds, "rounds", 5, "turns that each side gets")
	flags.DurationVar(&o.turn, "turn", time.Second, "length of a turn under load; a quarter of it at the lesser sizes")
	flags.DurationVar(&o.limit, "limit", 15*time.Minute, "give up after this long")
	flags.StringVar(&o.gateway, "gateway", "", "the `binary` to measure (default: build it)")
	flags.StringVar(&o.yang, "yang", "../../shared/yang/ietf", "`folder` with ietf-interfaces, ietf-ip, iana-if-type and their imports")
	flags.StringVar(&o.scratch, "scratch", "", "`folder` for files, on the disk to measure (default: the temporary folder)")
	flags.StringVar(&o.profile, "profile", "", "also save profiles of the gateway under load in this `folder`")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if flags.NArg() > 0 || o.rounds < 1 || o.turn <= 0 {
		return o, fmt.Errorf("want only flags, and -rounds and -turn above zero; got %q", args)
	}
	return o, nil
}

// wordsFlag lets a flag narrow the words down.
func wordsFlag(flags *flag.FlagSet, words *[]string, name string) {
	known := *words
	flags.Func(name, "some of "+strings.Join(known, ","), func(text string) error {
		*words = strings.Split(text, ",")
		for _, word := range *words {
			if !slices.Contains(known, word) {
				return fmt.Errorf("%q is not one of %s", word, strings.Join(known, ", "))
			}
		}
		return nil
	})
}

func sizesFlag(flags *flag.FlagSet, sizes *[]int, name, usage string) {
	flags.Func(name, fmt.Sprintf("%s (default %v)", usage, *sizes), func(text string) error {
		*sizes = nil
		for word := range strings.SplitSeq(text, ",") {
			size, err := strconv.Atoi(word)
			if err != nil || size <= 0 || size%portsPerSite != 0 || size > 10_000_000 {
				return fmt.Errorf("%q is not a multiple of %d up to ten million", word, portsPerSite)
			}
			*sizes = append(*sizes, size)
		}
		slices.Sort(*sizes)
		return nil
	})
}
