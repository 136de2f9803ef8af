package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/yanggate/yanggate/internal/logging"
	"github.com/yanggate/yanggate/internal/suggest"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "gateway",
		Short: "One YANG datastore, served over RESTCONF and CORECONF",
		Long: `One YANG datastore, served over RESTCONF (HTTP) and CORECONF (CoAP), in JSON, XML
and CBOR.

Exit status: 0 on success, 1 for invalid input or a failure, 2 for wrong usage.`,
		Example: `  gateway serve --demo
  gateway serve --yang models/ --data startup.json
  gateway convert --yang models/ --to diag startup.json`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(newServeCommand())
	root.AddCommand(newConvertCommand())
	root.AddCommand(newValidateCommand())
	root.AddCommand(newExportCommand())
	root.AddCommand(newSIDCommand())
	root.AddCommand(newClientCommand())
	root.AddCommand(newHashPasswordCommand())
	root.AddCommand(newHealthCommand())
	root.AddCommand(newVersionCommand())
	root.SetVersionTemplate("gateway {{.Version}}\n")
	root.SetFlagErrorFunc(suggestFlag)
	return root
}

// run runs a command line and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(append([]string{}, args...)) // nil would stand for os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.InitDefaultCompletionCmd()
	markFailures(root)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	message, stderr := strings.TrimSpace(err.Error()), logging.Printable(stderr)
	if _, failed := errors.AsType[failure](err); !failed {
		fmt.Fprintf(stderr, "gateway: %s\nRun '%s --help' for usage.\n", message, cmd.CommandPath())
		return exitUsage
	}
	fmt.Fprintln(stderr, message)
	return exitFailure
}

// failure is an error from a command that was used correctly.
type failure struct{ error }

type usageError struct{ error }

// usageErrorf returns an error that ends the program as wrong usage.
func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// markFailures tells the commands' own errors from cobra's, which are all about usage.
func markFailures(cmd *cobra.Command) {
	for _, child := range cmd.Commands() {
		markFailures(child)
	}
	action := cmd.RunE
	if !cmd.Runnable() && cmd.HasParent() {
		action = needSubcommand // cobra would take a misspelt one for success
	}
	if action == nil {
		return
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := action(cmd, args)
		if _, misused := errors.AsType[usageError](err); err == nil || misused {
			return err
		}
		return failure{err}
	}
}

func needSubcommand(cmd *cobra.Command, args []string) error {
	var names []string
	for _, child := range cmd.Commands() {
		names = append(names, child.Name())
	}
	if len(args) == 0 {
		return usageErrorf("%s needs one of: %s", cmd.Name(), strings.Join(names, ", "))
	}
	return usageErrorf("unknown command %q%s", args[0], suggest.Choices(args[0], names))
}

func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, "--"+flag.Name) })
	return fmt.Errorf("%w%s", err, suggest.Hint(suggest.Nearest("--"+unknown.GetSpecifiedName(), names)))
}
