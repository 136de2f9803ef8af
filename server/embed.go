package server

import (
	"context"
	"fmt"
	"strings"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Handle has handler run the RPC or action at a path without keys, such as
// "/mod:reboot" or "/mod:ports/port/reset". It replaces any earlier handler.
func (s *Server) Handle(operation string, handler datastore.Handler) error {
	path, err := s.operationPath(operation)
	if err != nil {
		return fmt.Errorf("%s: %w", operation, err)
	}
	return s.store.Handle(path.Last().Node, handler)
}

// Provide has provider asked whenever the state at path is read. Here and below, a
// path is an instance-identifier, such as "/mod:ports/port[name='a']/counters".
func (s *Server) Provide(path string, provider datastore.Provider) error {
	parsed, err := s.parsePath(path)
	if err != nil {
		return err
	}
	return s.store.Provide(parsed, provider)
}

// Node makes the node at path from its value in JSON (RFC 7951): for a container,
// an object with its members. A path without keys may name an operation's output,
// as in "/mod:reboot/output".
func (s *Server) Node(path, value string) (tree.Node, error) {
	parsed, err := s.parsePath(path)
	if operation, isOutput := strings.CutSuffix(path, "/output"); isOutput {
		if found, err := s.operationPath(operation); err == nil {
			return decodeValue(s.jsonDecoder(), outputPath(found), value)
		}
	}
	if err != nil {
		return tree.Node{}, err
	}
	return decodeValue(s.jsonDecoder(), parsed, value)
}

// Report merges state, given as for [Server.Node], and wakes those who watch it.
func (s *Server) Report(ctx context.Context, path, value string) error {
	parsed, node, err := s.parseInstance(path, value)
	if err == nil {
		_, err = s.store.Report(ctx, embedder(), datastore.Transaction{Edits: []datastore.Edit{{Path: parsed, Node: node}}})
	}
	return err
}

// Notify sends a notification, given as for [Server.Node], to subscribers.
func (s *Server) Notify(ctx context.Context, path, value string) error {
	parsed, node, err := s.parseInstance(path, value)
	if err != nil {
		return err
	}
	return s.store.Notify(ctx, embedder(), parsed, node)
}

func embedder() datastore.Caller { return datastore.Caller{Protocol: "go", Trusted: true} }

func (s *Server) jsonDecoder() codec.Decoder {
	return codec.Decoder{Model: s.store.Model(), Lenient: s.config.Lenient, MaxDepth: s.limits.Nesting}
}

func (s *Server) parsePath(text string) (schema.Path, error) {
	path, err := s.store.Model().ParsePath(text, schema.Names{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text, err)
	}
	return path, nil
}

func (s *Server) parseInstance(path, value string) (schema.Path, tree.Node, error) {
	parsed, err := s.parsePath(path)
	if err != nil {
		return nil, tree.Node{}, err
	}
	node, err := decodeValue(s.jsonDecoder(), parsed, value)
	return parsed, node, err
}

// operationPath returns a path without keys, which stands for every instance of an action.
func (s *Server) operationPath(text string) (schema.Path, error) {
	var path schema.Path
	node := s.store.Model().Root
	for name := range strings.SplitSeq(strings.TrimPrefix(text, "/"), "/") {
		if strings.ContainsAny(name, "[=") {
			return nil, fmt.Errorf("leave out the keys in %q: one handler serves all entries", name)
		}
		var err error
		if node, err = node.Lookup(name); err != nil {
			return nil, err
		}
		path = append(path, schema.Step{Node: node})
	}
	if node.Kind != schema.RPC && node.Kind != schema.Action {
		return nil, fmt.Errorf("%s %s is not an rpc or an action", node.Kind, node.Name)
	}
	return path, nil
}

func outputPath(operation schema.Path) schema.Path {
	return operation.Append(schema.Step{Node: operation.Last().Node.Output})
}

// decodeValue reads a value that has no member name around it.
func decodeValue(decoder codec.Decoder, path schema.Path, value string) (tree.Node, error) {
	if len(path) > 0 {
		value = `{"` + path.Last().Node.QName + `":` + value + "}"
	}
	node, err := decoder.Patch([]byte(value), path)
	for _, fault := range tree.AsErrors(err) {
		fault.Position = "" // in text that the user never saw
	}
	return node, err
}
