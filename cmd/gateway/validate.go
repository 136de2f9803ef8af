package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/internal/logging"
)

func newValidateCommand() *cobra.Command {
	var flags dataFlags
	cmd := &cobra.Command{
		Use:   "validate [flags] [FILE|-]...",
		Short: "Check modules and data files",
		Long: `Check each data file on its own against the model, and list all its faults with line
and column. Without a file, check only the modules and their .sid files.`,
		Example: `  gateway validate --yang models/
  gateway validate --yang models/ --type config startup.json backup.xml`,
		RunE: func(cmd *cobra.Command, names []string) error {
			decoder, err := flags.decoder()
			if err != nil {
				return err
			}
			out := logging.Printable(cmd.OutOrStdout())
			if len(names) == 0 {
				fmt.Fprintln(out, "the modules are valid")
			}
			var faults []error
			for _, name := range names {
				if _, err := flags.read(cmd, decoder, name); err != nil {
					faults = append(faults, err)
				} else {
					fmt.Fprintf(out, "%s: valid\n", name)
				}
			}
			return errors.Join(faults...)
		},
	}
	flags.register(cmd)
	return cmd
}
