package datastore

import (
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Causes that a protocol maps to a code of their own. Test for them with
// [errors.Is]; [tree.AsErrors] gives the error-tag and the path.
//
// Otherwise, operation-failed with an error-app-tag is a broken constraint, the
// client's fault, and without one it is the server's.
var (
	// ErrNotFound means that the target does not exist, or the caller may not know.
	ErrNotFound = errors.New("does not exist")
	// ErrReadOnly means that state was written as configuration, or the reverse.
	ErrReadOnly = errors.New("cannot be written here")
	// ErrUnavailable means that the same request may succeed later.
	ErrUnavailable = errors.New("unavailable")
	// ErrUpstream means that a webhook or device refused or gave an invalid reply.
	ErrUpstream = errors.New("bad reply")
	// ErrTimeout means that a webhook or device did not reply in time.
	ErrTimeout = errors.New("no reply in time")
)

var errClosed = fmt.Errorf("the datastore is closed and %w", ErrUnavailable)

// EditError says which edit of a [Transaction] was refused. Faults that only the
// transaction as a whole has are not wrapped in one.
type EditError struct {
	Index int
	Err   error
}

func (e *EditError) Error() string { return e.Err.Error() }
func (e *EditError) Unwrap() error { return e.Err }

func describe(path schema.Path) string {
	switch {
	case len(path) == 0:
		return "the datastore"
	case path.Last().IsEntry():
		return "this entry of " + path.Last().Node.Name
	}
	return path.Last().Node.Kind.String() + " " + path.Last().Node.Name
}

func notFound(path schema.Path) *tree.Error {
	return tree.Errorf(tree.InvalidValue, path, "%s %w", describe(path), ErrNotFound)
}

func stateError(path schema.Path) *tree.Error {
	return tree.Errorf(tree.InvalidValue, path, "%s is state (config false), not configuration, and %w", describe(path), ErrReadOnly)
}

// checkPath refuses a path that is not one of the store's model, which a program
// may have put together by hand.
func (s *Store) checkPath(path schema.Path) error {
	parent := s.model.Root
	for i, step := range path {
		node := step.Node
		switch {
		case node == nil || node.Parent != parent:
			return tree.Errorf(tree.InvalidValue, path[:i], "the path goes on to %v, which is not below this node of the store's model", node)
		case step.IsWholeList() && i < len(path)-1,
			len(step.Keys) > 0 && (len(step.Keys) != len(node.KeyLeaves()) || slices.ContainsFunc(step.Keys, schema.Value.IsZero)),
			step.Position != 0 && (step.Position < 0 || !node.HasEntries() || node.Keyed()):
			return tree.Errorf(tree.InvalidValue, path[:i], "the path does not select one instance of %s %s, which has %d keys", node.Kind, node.Name, len(node.KeyLeaves()))
		}
		parent = node
	}
	return nil
}

// callSafely makes a panic in the embedding program's code cost one request.
func (s *Store) callSafely(what string, call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("panic", zap.String("in", what), zap.String("cause", fmt.Sprint(cause)), zap.Stack("stack"))
			err = tree.Errorf(tree.OperationFailed, nil, "%s failed unexpectedly", what)
		}
	}()
	return call()
}
