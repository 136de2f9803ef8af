package datastore

import (
	"context"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/internal/nacm"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Call is one invocation of an RPC or action.
type Call struct {
	Caller Caller
	Path   schema.Path // ends at the operation
	Input  tree.Node   // valid, with defaults filled in
}

// Handler runs an operation. It returns an instance of the operation's Output, or
// the zero Node for none. A [*tree.Error] reaches the client with its own tag.
type Handler func(context.Context, Call) (tree.Node, error)

// Handle sets the handler of an RPC or action, in place of any earlier one.
func (s *Store) Handle(operation *schema.Node, handler Handler) error {
	if !isOperation(operation) {
		return fmt.Errorf("%v is not an rpc or an action", operation)
	}
	s.hooks.mu.Lock()
	defer s.hooks.mu.Unlock()
	if s.hooks.handlers == nil {
		s.hooks.handlers = map[*schema.Node]Handler{}
	}
	s.hooks.handlers[operation] = handler
	return nil
}

func isOperation(s *schema.Node) bool {
	return s != nil && (s.Kind == schema.RPC || s.Kind == schema.Action)
}

// Call invokes the RPC or action at path. Input may be the zero Node. The result
// is valid output with defaults filled in, or the zero Node if that is empty.
func (s *Store) Call(ctx context.Context, caller Caller, path schema.Path, input tree.Node) (tree.Node, error) {
	output, err := s.call(ctx, caller, path, input)
	if isDenial(err) {
		s.counters.deniedOperations.Add(1)
	}
	return output, err
}

func (s *Store) call(ctx context.Context, caller Caller, path schema.Path, input tree.Node) (tree.Node, error) {
	if err := s.checkPath(path); err != nil {
		return tree.Node{}, err
	}
	operation := path.Target(s.model)
	if !isOperation(operation) {
		return tree.Node{}, tree.Errorf(tree.InvalidValue, path, "%s is not an rpc or an action", describe(path))
	}
	snapshot := s.Snapshot(caller)
	input, err := snapshot.admit(ctx, nacm.Exec, path, operation.Input, input)
	if err != nil {
		return tree.Node{}, err
	}
	s.hooks.mu.RLock()
	handler := s.hooks.handlers[operation]
	s.hooks.mu.RUnlock()
	if handler == nil {
		return tree.Node{}, tree.Errorf(tree.OperationNotSupported, path, "%s has no handler; name one under operations in the configuration file", describe(path))
	}
	var output tree.Node
	if err := s.callSafely("the handler", func() (err error) {
		output, err = handler(ctx, Call{Caller: caller, Path: path, Input: input})
		return err
	}); err != nil {
		return tree.Node{}, err
	}
	// The handler may have changed the data, even removed the action's own entry.
	data := s.current.Load().All
	if !exists(data, path.Parent()) {
		data = snapshot.revision.All
	}
	if output, err = s.validMessage(data, path, operation.Output, output); err != nil {
		s.log.Error("invalid output", zap.Stringer("operation", operation), zap.Stringer("node", tree.AsErrors(err)[0].Path.Target(s.model)))
		// Flattened, or the handler's fault would be taken for the client's.
		return tree.Node{}, tree.Errorf(tree.OperationFailed, path, "the operation ran, but its output is invalid: %s", err.Error())
	}
	if len(output.Children()) == 0 {
		return tree.Node{}, nil
	}
	return output, nil
}

// admit checks access to the operation or notification at path, that its parent
// exists, and its content, which it returns with defaults filled in.
func (s Snapshot) admit(ctx context.Context, access nacm.Access, path schema.Path, want *schema.Node, content tree.Node) (tree.Node, error) {
	if s.denied != nil {
		return tree.Node{}, s.denied
	}
	if err := s.rules.CheckMessage(access, path); err != nil {
		return tree.Node{}, err
	}
	data := s.revision.All
	if parent := path.Parent(); !exists(data, parent) {
		trees, err := s.trees(ctx, Query{Path: parent})
		if err != nil {
			return tree.Node{}, err
		}
		if data = trees.All; !exists(data, parent) {
			return tree.Node{}, notFound(parent)
		}
	}
	content, err := s.store.validMessage(data, path, want, content)
	return content, s.rules.Censor(err)
}

func (s *Store) validMessage(data tree.Node, path schema.Path, want *schema.Node, content tree.Node) (tree.Node, error) {
	if !content.Exists() {
		content = tree.NewEmpty(schema.Step{Node: want})
	}
	if content.Schema() != want {
		return tree.Node{}, tree.Errorf(tree.InvalidValue, path, "the data is %s, not %s", content.Schema(), want)
	}
	return s.validator.Message(data, path, content)
}

func isDenial(err error) bool {
	refusal, ok := errors.AsType[*tree.Error](err)
	return ok && refusal.Tag == tree.AccessDenied
}
