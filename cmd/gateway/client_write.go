package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

const valueHelp = `is JSON, with or without the member that names the node; @FILE reads it from
a file, and - from standard input.`

func newClientPut() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "put URL PATH VALUE",
		Short: "Create or replace a data node, or with / all configuration",
		Long: "Create or replace a data node, or with / all configuration. State (config false)\nis reported to /r.\n\nVALUE " + valueHelp +
			" A leaf's value may also be plain text.\nPut -- before a negative number.",
		Args: cobra.ExactArgs(3),
	}
	return asClientCommand(cmd, func(s clientSession, args []string) error {
		paths, err := s.dataPaths(args[:1])
		if err != nil {
			return err
		}
		var instance codec.Instance
		if len(paths) > 0 {
			instance.Path = paths[0]
		}
		if instance.Node, err = s.value(instance.Path, args[1]); err != nil {
			return err
		}
		return s.write(instance)
	})
}

func newClientDelete() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete URL PATH...",
		Short: "Remove data nodes in one transaction, or with / all configuration",
		Args:  cobra.MinimumNArgs(2),
	}
	return asClientCommand(cmd, func(s clientSession, args []string) error {
		paths, err := s.dataPaths(args)
		if err != nil {
			return err
		}
		instances := make([]codec.Instance, max(len(paths), 1))
		for i, path := range paths {
			instances[i].Path = path
		}
		return s.write(instances...)
	})
}

// write lets the first instance pick the resource; the server refuses a mixture.
func (s clientSession) write(instances ...codec.Instance) error {
	ctx, cancel := s.deadline()
	defer cancel()
	switch first := instances[0]; {
	case len(first.Path) == 0:
		return s.Replace(ctx, nil, first.Node)
	case first.Path.Last().Node.State:
		return s.Report(ctx, instances...)
	}
	return s.Patch(ctx, nil, instances...)
}

func newClientCall() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "call URL PATH [INPUT]",
		Short: "Invoke an RPC or action and print its output, or report a notification",
		Long:  "Invoke an RPC or action and print its output, or report a notification.\n\nINPUT " + valueHelp,
		Args:  cobra.RangeArgs(2, 3),
	}
	return asClientCommand(cmd, func(s clientSession, args []string) error {
		path, err := s.path(args[0])
		if err != nil {
			return err
		}
		target, inputPath := path.Target(s.model), path
		if target.Input != nil {
			inputPath = path.Append(schema.Step{Node: target.Input})
		} else if target.Kind != schema.Notification {
			return fmt.Errorf("%s is a %s, not an rpc, an action or a notification", path, target.Kind)
		}
		input := tree.NewEmpty(inputPath.Last())
		if len(args) > 1 {
			if input, err = s.value(inputPath, args[1]); err != nil {
				return err
			}
		}
		ctx, cancel := s.deadline()
		defer cancel()
		if target.Kind == schema.Notification {
			return s.Notify(ctx, codec.Instance{Path: path, Node: input})
		}
		output, err := s.Call(ctx, path, input)
		if err != nil || !output.Exists() {
			return err
		}
		return s.print(output)
	})
}

// value reads the node at path from an argument.
func (s clientSession) value(path schema.Path, argument string) (tree.Node, error) {
	target, data := path.Target(s.model), []byte(argument)
	name, isFile := strings.CutPrefix(argument, "@")
	if isFile || argument == "-" {
		var err error
		if data, err = readInput(s.cmd, name); err != nil {
			return tree.Node{}, err
		}
	} else if target.Kind == schema.Leaf && isPlainText(argument) {
		value, err := target.ParseValue(argument)
		if err != nil {
			return tree.Node{}, tree.Errorf(tree.InvalidValue, path, "%w", err)
		}
		return tree.NewLeaf(target, value), nil
	}
	data, decoder := bytes.TrimPrefix(data, []byte("\ufeff")), codec.Decoder{Model: s.model}
	if len(path) == 0 || namesNode(data, target) {
		return decoder.Patch(data, path)
	}
	if err := new(jsontext.Value(bytes.Clone(data))).Compact(); err != nil {
		return tree.Node{}, fmt.Errorf("the value for %s is not JSON: %w", path, err)
	}
	opening := fmt.Sprintf("{%q:", target.QName)
	node, err := decoder.Patch(fmt.Appendf(nil, "%s%s}", opening, data), path)
	for _, fault := range tree.AsErrors(err) {
		const firstLine = "line 1, column %d" // counted as the user wrote it
		var column int
		if n, _ := fmt.Sscanf(fault.Position, firstLine, &column); n == 1 {
			fault.Position = fmt.Sprintf(firstLine, max(column-len(opening), 1))
		}
	}
	return node, err
}

// isPlainText is true of numbers and booleans too, whose lexical form is their JSON.
func isPlainText(argument string) bool {
	return !jsontext.Value(argument).IsValid() || !strings.ContainsAny(argument[:1], `{["`)
}

// namesNode reports whether data is an object whose first member is node itself,
// and not a child of the same name.
func namesNode(data []byte, node *schema.Node) bool {
	decoder := jsontext.NewDecoder(bytes.NewReader(data))
	if open, err := decoder.ReadToken(); err != nil || open.Kind() != '{' {
		return false
	}
	name, err := decoder.ReadToken()
	return err == nil && (name.String() == node.QName || name.String() == node.Name && node.Child(node.Name) == nil)
}
