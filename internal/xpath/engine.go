// Package xpath evaluates XPath 1.0 over instance trees, as YANG defines it.
//
// A [View] shows a tree as RFC 7950, Section 6.4.1 wants it seen: with the
// defaults in use and the non-presence containers. An [Expr] comes from a module,
// and a [Query] from a user. Every evaluation has a budget of work.
package xpath

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/yanggate/yanggate/schema"
)

// DefaultMaxWork allows a few passes over a list of a million entries.
const DefaultMaxWork = 10_000_000

// Engine compiles expressions for one model. Goroutines may share it.
type Engine struct {
	model      *schema.Model
	maxWork    int
	conditions cache[[]condition]
	references cache[[]*Reference]
}

// New returns an engine whose evaluations stop after maxWork steps, a step being
// about one node or operator. Zero means [DefaultMaxWork].
func New(model *schema.Model, maxWork int) *Engine {
	return &Engine{model: model, maxWork: cmp.Or(maxWork, DefaultMaxWork)}
}

// WorkError reports an evaluation that was stopped.
type WorkError struct {
	Text  string
	Limit int
}

func (e *WorkError) Error() string {
	return fmt.Sprintf("the XPath expression %.200q needs more than the limit of %d steps", e.Text, e.Limit)
}

// cache holds what is compiled for a schema node when it is first needed.
type cache[V any] struct{ entries sync.Map }

func (c *cache[V]) get(s *schema.Node, build func(*schema.Node) (V, error)) (V, error) {
	if known, ok := c.entries.Load(s); ok {
		return known.(V), nil
	}
	built, err := build(s)
	if err == nil {
		c.entries.Store(s, built)
	}
	return built, err
}
