package main

import (
	"bufio"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/atomicfile"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const diagnostic = "diag"

type convertFlags struct {
	dataFlags
	to      choice
	output  string
	compact bool
}

func newConvertCommand() *cobra.Command {
	var c convertFlags
	cmd := &cobra.Command{
		Use:   "convert --to FORMAT [flags] FILE|-",
		Short: "Convert data between JSON, XML and CBOR",
		Long: `Validate a data file and write it in another format. Nothing is written unless all
of it is valid and the format can hold all of it.

cbor-sid names every node by its SID, cbor-name by its name, and cbor by its SID where
one is known. diag is cbor in diagnostic notation, for reading.`,
		Example: `  gateway convert --yang models/ --to cbor-sid -o startup.cbor startup.json
  gateway convert --yang models/ --to json --type partial - < capture.cbor
  gateway convert --demo --to diag configs/demo/sensor-node.json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageErrorf("convert takes one file, or - for standard input, but got %d", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	c.register(cmd)
	targets := append(formatNames(), diagnostic)
	c.to.register(cmd, "to", "the output's `FORMAT`: "+strings.Join(targets, ", "), targets...)
	_ = cmd.MarkFlagRequired("to") // fails only for an unknown flag
	cmd.Flags().StringVarP(&c.output, "output", "o", "", "replace `FILE` in one step (default: standard output)")
	cmd.Flags().BoolVar(&c.compact, "compact", false, "write JSON and XML without indentation")
	return cmd
}

func (c *convertFlags) run(cmd *cobra.Command, name string) error {
	if c.output == "" && strings.HasPrefix(c.to.value, "cbor") && isTerminal(cmd.OutOrStdout()) {
		return usageErrorf("CBOR is binary: write it with -o FILE or into a pipe, or read it with --to diag")
	}
	decoder, err := c.decoder()
	if err != nil {
		return err
	}
	root, err := c.read(cmd, decoder, name)
	if err != nil {
		return err
	}
	write := func(out io.Writer) error { return c.write(out, decoder.Model, root) }
	if c.output == "" || c.output == "-" {
		return write(cmd.OutOrStdout())
	}
	return atomicfile.Write(c.output, write)
}

func (c *convertFlags) write(out io.Writer, model *schema.Model, root tree.Node) error {
	if c.to.value == diagnostic {
		return writeDiagnostic(out, model, root)
	}
	format, err := codec.ParseFormat(c.to.value)
	if err != nil {
		return err
	}
	return writeBehind(out, func(w io.Writer) error { return codec.Encoder{Format: format, Indent: !c.compact}.Write(w, root) })
}

// writeBehind lets produce go on, on another core, while out takes what it has written.
func writeBehind(out io.Writer, produce func(io.Writer) error) error {
	const size = 256 << 10
	from, to := io.Pipe()
	defer from.Close()
	go func() {
		buffered := bufio.NewWriterSize(to, size)
		err := produce(buffered)
		if err == nil {
			err = buffered.Flush()
		}
		to.CloseWithError(err)
	}()
	_, err := io.CopyBuffer(struct{ io.Writer }{out}, from, make([]byte, size)) // a file's ReadFrom would use small pieces
	return err
}

func writeDiagnostic(out io.Writer, model *schema.Model, root tree.Node) error {
	encoded, err := codec.Encoder{Format: codec.CBOR}.Append(nil, root)
	if err != nil {
		return err
	}
	text, err := codec.Diagnose(model, encoded)
	if err != nil {
		return err
	}
	_, err = io.WriteString(out, strings.TrimSuffix(text, "\n")+"\n")
	return err
}

func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
