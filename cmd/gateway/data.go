package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/datafile"
	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const lenientUsage = "also accept quoted numbers, bare 64-bit numbers and {} for empty in JSON"

// choice is a flag that takes one of a few words.
type choice struct {
	value string
	words []string
}

func (c *choice) register(cmd *cobra.Command, name, usage string, words ...string) {
	c.words = words
	cmd.Flags().Var(c, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flag is new
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "word" }

func (c *choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return usageErrorf("want one of %s%s", strings.Join(c.words, ", "), suggest.Hint(suggest.Nearest(word, c.words)))
	}
	c.value = word
	return nil
}

func formatNames() []string { return []string{"json", "xml", "cbor-sid", "cbor-name", "cbor"} }

// dataFlags are the flags of the commands that read data files.
type dataFlags struct {
	modelFlags
	from, kind choice
	rules      *datafile.Rules // nil checks only types
}

func (d *dataFlags) register(cmd *cobra.Command) {
	d.modelFlags.register(cmd)
	d.toggle("lenient", lenientUsage)
	d.from.register(cmd, "from", "the input's `FORMAT`: "+strings.Join(formatNames(), ", ")+" (default: detected)", formatNames()...)
	d.kind.value = "data"
	d.kind.register(cmd, "type", "the input's `TYPE`: data (configuration and state), config (no state) or partial (check only types)",
		"data", "config", "partial")
}

// decoder loads the model, and sets the rules.
func (d *dataFlags) decoder() (codec.Decoder, error) {
	config, err := d.config()
	if err != nil {
		return codec.Decoder{}, err
	}
	options, err := requireModel(config)
	if err != nil {
		return codec.Decoder{}, err
	}
	model, err := schema.Load(options)
	if d.kind.value != "partial" {
		d.rules = &datafile.Rules{Model: model, ConfigOnly: d.kind.value == "config", MaxXPathWork: config.Limits.XPathWork}
	}
	return codec.Decoder{Model: model, Lenient: config.Lenient, MaxDepth: config.Limits.Nesting}, err
}

// read returns a file's data if it is valid, and else all its faults.
func (d *dataFlags) read(cmd *cobra.Command, decoder codec.Decoder, name string) (tree.Node, error) {
	prepareHeap(name)
	content, err := readInput(cmd, name)
	if err != nil {
		return tree.Node{}, err
	}
	if name == "-" {
		name = "<stdin>"
	}
	if d.from.value == "" {
		decoder.Format = codec.Detect(content)
	} else if decoder.Format, err = codec.ParseFormat(d.from.value); err != nil {
		return tree.Node{}, err
	}
	return datafile.Check(d.rules, datafile.Decode(name, content, decoder))
}
