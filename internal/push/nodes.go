package push

import (
	"strconv"
	"time"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// A user's copy of the modules may have features turned off or nodes deviated, so
// these helpers take a missing schema node for a missing instance.

func below(parent *schema.Node, name string) *schema.Node {
	if parent == nil {
		return nil
	}
	return parent.Child(name)
}

func child(node tree.Node, name string) tree.Node {
	if s := below(node.Schema(), name); s != nil {
		return node.Child(s)
	}
	return tree.Node{}
}

// leaf gives the zero Node for an empty text, unless the type is empty.
func leaf(parent *schema.Node, name, text string) tree.Node {
	s := below(parent, name)
	if s == nil || text == "" && s.Type.Kind != schema.Empty {
		return tree.Node{}
	}
	value, err := s.ParseValue(text)
	if err != nil {
		return tree.Node{}
	}
	return tree.NewLeaf(s, value)
}

func branch(s *schema.Node, children ...tree.Node) tree.Node {
	if s == nil {
		return tree.Node{}
	}
	node, _ := tree.NewBranch(s, children...) // the zero Node if they do not fit
	return node
}

func list(s *schema.Node, entries ...tree.Node) tree.Node {
	if s == nil {
		return tree.Node{}
	}
	node, _ := tree.NewList(s, entries...) // the zero Node if they do not fit
	return node
}

func decimal(n uint32) string { return strconv.FormatUint(uint64(n), 10) }

func timestamp(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.UTC().Format(time.RFC3339Nano)
}

const centisecond = 10 * time.Millisecond

// centiseconds rounds up.
func centiseconds(d time.Duration) string {
	return strconv.FormatInt(int64((d+centisecond-1)/centisecond), 10)
}
