package main

import (
	"bytes"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/internal/atomicfile"
	"github.com/yanggate/yanggate/server"
)

func newExportCommand() *cobra.Command {
	var flags settingFlags
	var output string
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the stored configuration as JSON",
		Long: `Write the configuration in a data folder or in etcd as RFC 7951 JSON. It needs no
modules, so it also works on a store that serve refuses. From a damaged store it
writes what it can read, names the damage and exits with 1.`,
		Example: `  gateway export --data-dir /var/lib/yanggate -o backup.json
  gateway export --config /etc/yanggate/gateway.yaml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := flags.config()
			if err != nil {
				return err
			}
			if (config.DataDir == "") == (len(config.Etcd) == 0) {
				return usageErrorf("name the store with either --data-dir DIR or --etcd URL")
			}
			if output == "" || output == "-" {
				return server.Export(cmd.Context(), config, cmd.OutOrStdout())
			}
			var document bytes.Buffer
			if err = server.Export(cmd.Context(), config, &document); document.Len() == 0 {
				return err
			}
			return errors.Join(err, atomicfile.Write(output, func(w io.Writer) error {
				_, err := document.WriteTo(w)
				return err
			}))
		},
	}
	flags.register(cmd)
	flags.storage()
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE` instead of standard output")
	return cmd
}
