package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/internal/logging"
	"github.com/yanggate/yanggate/internal/sidtool"
)

func newSIDCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sid",
		Short: "Make, update and check .sid files (RFC 9595)",
	}
	cmd.AddCommand(newSIDGenerateCommand(), newSIDUpdateCommand(), newSIDCheckCommand())
	return cmd
}

const sidYangPathUsage = "search `DIR` and its subfolders for imports (repeatable)"

// sidJobFlags are what generate and update share.
type sidJobFlags struct {
	job    sidtool.Job
	ranges []string
}

func (f *sidJobFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.job.Module, "yang", "", "the module's `FILE`, in place of the argument")
	flags.StringArrayVar(&f.job.YangPath, "yang-path", nil, sidYangPathUsage)
	flags.StringSliceVar(&f.ranges, "range", nil, "draw SIDs from `ENTRY:SIZE`, such as 60000:100 (repeatable)")
	flags.StringVarP(&f.job.Output, "output", "o", "", "write to `FILE`, or - for standard output")
	flags.BoolVar(&f.job.Force, "force", false, "replace an existing file, keep an overlapping range, drop unknown members")
}

func (f *sidJobFlags) run(cmd *cobra.Command, args []string, do func(sidtool.Job) (string, error)) error {
	job := f.job
	job.Stdout = cmd.OutOrStdout()
	if job.Module != "" {
		args = append(args, job.Module)
	}
	if len(args) != 1 {
		return usageErrorf("sid %s takes one .yang file, not %d", cmd.Name(), len(args))
	}
	job.Module = args[0]
	for _, text := range f.ranges {
		block, err := sidtool.ParseRange(text)
		if err != nil {
			return usageErrorf("%v", err)
		}
		job.Ranges = append(job.Ranges, block)
	}
	summary, err := do(job)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(cmd.ErrOrStderr(), summary)
	return err
}

func newSIDGenerateCommand() *cobra.Command {
	var flags sidJobFlags
	cmd := &cobra.Command{
		Use:     "generate --range ENTRY:SIZE MODULE.yang",
		Short:   "Number a module's items, in a new .sid file beside it",
		Example: "  gateway sid generate --range 60000:100 lamp.yang",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(flags.ranges) == 0 {
				return usageErrorf("sid generate needs --range ENTRY:SIZE; 60000 to 97999 are free for experiments")
			}
			return flags.run(cmd, args, sidtool.Job.Generate)
		},
	}
	flags.register(cmd)
	return cmd
}

func newSIDUpdateCommand() *cobra.Command {
	var flags sidJobFlags
	cmd := &cobra.Command{
		Use:     "update MODULE.yang",
		Short:   "Number new items and mark removed ones obsolete; never renumber",
		Example: "  gateway sid update lamp.yang\n  gateway sid update --range 60100:50 --sid sids/lamp.sid lamp.yang",
		RunE: func(cmd *cobra.Command, args []string) error {
			return flags.run(cmd, args, sidtool.Job.Update)
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&flags.job.From, "sid", "", "the `FILE` to update (default: the one beside the module)")
	return cmd
}

func newSIDCheckCommand() *cobra.Command {
	var yang, sid, yangPath []string
	cmd := &cobra.Command{
		Use:     "check FILE|DIR...",
		Short:   "Report missing, stale and colliding items across .yang and .sid files",
		Example: "  gateway sid check yang/",
		RunE: func(cmd *cobra.Command, args []string) error {
			paths := slices.Concat(args, yang, sid)
			if len(paths) == 0 {
				return usageErrorf("sid check needs .yang files, .sid files or folders")
			}
			return checkSIDs(cmd, paths, yangPath)
		},
	}
	cmd.Flags().StringArrayVar(&yang, "yang", nil, "a module's `FILE|DIR`, in place of an argument (repeatable)")
	cmd.Flags().StringArrayVar(&sid, "sid", nil, "a .sid `FILE|DIR`, in place of an argument (repeatable)")
	cmd.Flags().StringArrayVar(&yangPath, "yang-path", nil, sidYangPathUsage)
	return cmd
}

func checkSIDs(cmd *cobra.Command, paths, yangPath []string) error {
	set, err := sidtool.Gather(paths, yangPath)
	if err != nil {
		return err
	}
	for _, source := range set.Unpaired() {
		cmd.PrintErrf("%s: checked without its module, so missing and stale items are not reported\n", source.Path)
	}
	problems := slices.Concat(set.Problems, sidtool.Check(set.Modules, set.Sources))
	for _, problem := range problems {
		if _, err := fmt.Fprintln(logging.Printable(cmd.OutOrStdout()), problem); err != nil {
			return err
		}
	}
	if len(problems) > 0 {
		return fmt.Errorf("problems found: %d", len(problems))
	}
	cmd.PrintErrf("no problems (modules: %d, .sid files: %d)\n", len(set.Modules), len(set.Sources))
	return nil
}
