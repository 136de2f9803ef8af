package nacm

import (
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// pathStep is a step of a node-instance-identifier (RFC 8341, Section 3.5.2), in
// which any key may be left out.
type pathStep struct {
	node *schema.Node
	keys []keyTest
}

type keyTest struct {
	leaf   *schema.Node
	slot   int
	value  schema.Value
	isUser bool // the value is $USER, until bindUser fills it in
}

func parsePath(model *schema.Model, text string) ([]pathStep, error) {
	rest := strings.TrimSpace(text)
	if rest == "/" {
		return nil, nil
	}
	var path []pathStep
	for parent := model.Root; rest != "" || path == nil; parent = path[len(path)-1].node {
		step, after, err := parseStep(parent, rest)
		if err == nil {
			err = checkReachable(step.node)
		}
		if err != nil {
			return nil, fmt.Errorf("the rule's path %q is invalid: %w", text, err)
		}
		path, rest = append(path, step), after
	}
	return path, nil
}

// checkReachable refuses the nodes that no path rule is asked about (RFC 8341,
// Sections 3.4.4 to 3.4.6).
func checkReachable(s *schema.Node) error {
	switch {
	case s.Kind == schema.RPC:
		return fmt.Errorf("%s is an rpc; name it with rpc-name", s.Name)
	case s.Kind == schema.Notification && s.Parent.Kind == schema.Root:
		return fmt.Errorf("%s is a top-level notification; name it with notification-name", s.Name)
	case !s.Parent.Config && !s.Parent.State:
		return fmt.Errorf("%s %s is allowed or denied whole", s.Parent.Kind, s.Parent.Name)
	}
	return nil
}

func parseStep(parent *schema.Node, text string) (step pathStep, rest string, err error) {
	rest, found := strings.CutPrefix(text, "/")
	if !found {
		return step, "", fmt.Errorf(`expected "/" at %q`, text)
	}
	end := strings.IndexAny(rest, "/[")
	if end < 0 {
		end = len(rest)
	}
	if step.node, err = parent.Lookup(rest[:end]); err != nil {
		return step, "", err
	}
	for rest = rest[end:]; strings.HasPrefix(rest, "["); {
		var test keyTest
		if test, rest, err = parsePredicate(step.node, rest[1:]); err != nil {
			return step, "", err
		}
		step.keys = append(step.keys, test)
	}
	return step, rest, nil
}

func parsePredicate(list *schema.Node, text string) (test keyTest, rest string, err error) {
	name, rest, _ := strings.Cut(text, "=")
	name, rest = strings.TrimSpace(name), strings.TrimSpace(rest)
	if test.leaf = list.Child(name); list.Kind == schema.LeafList && name == "." {
		test.leaf = list
	}
	if test.slot = slices.Index(list.KeyLeaves(), test.leaf); test.slot < 0 {
		return test, "", fmt.Errorf("%q is not a key of %s %s", name, list.Kind, list.Name)
	}
	if rest, test.isUser = strings.CutPrefix(rest, "$USER"); !test.isUser {
		if rest == "" || rest[0] != '\'' && rest[0] != '"' {
			return test, "", fmt.Errorf("the key %s needs a quoted value or $USER", name)
		}
		var value string
		value, rest, _ = strings.Cut(rest[1:], rest[:1])
		if test.value, err = test.leaf.ParseValue(value); err != nil {
			return test, "", err
		}
	}
	rest, closed := strings.CutPrefix(strings.TrimSpace(rest), "]")
	if !closed {
		return test, "", fmt.Errorf("the predicate for %s is not closed", name)
	}
	return test, rest, nil
}

// bindUser fills in $USER. A name that is not exactly a value of the key's type
// matches nothing: otherwise the users "7" and "07" would share an entry.
func bindUser(path []pathStep, user string) (bound []pathStep, possible bool) {
	bound = slices.Clone(path)
	for i := range bound {
		bound[i].keys = slices.Clone(bound[i].keys)
		for j, test := range bound[i].keys {
			if !test.isUser {
				continue
			}
			value, err := test.leaf.ParseValue(user)
			if err != nil || value.String() != user {
				return nil, false
			}
			bound[i].keys[j].value = value
		}
	}
	return bound, true
}

// overlap says how a rule's path lies to a node.
type overlap uint8

const (
	apart  overlap = iota
	partly         // the rule names something inside the node
	covers         // the rule names the node or an ancestor
)

func overlapOf(rule []pathStep, path schema.Path) overlap {
	result := covers
	for i, want := range rule {
		if i == len(path) {
			return partly
		}
		if want.node != path[i].Node {
			return apart
		}
		for _, test := range want.keys {
			if len(path[i].Keys) == 0 {
				result = partly
			} else if !path[i].Keys[test.slot].Equal(test.value) {
				return apart
			}
		}
	}
	return result
}
