package library

import (
	"fmt"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// field builds one child of parent. It gives the zero Node if the schema has no
// such child, which is how one description fits every revision of a module.
type field func(parent *schema.Node) (tree.Node, error)

func child(name string, build func(*schema.Node) (tree.Node, error)) field {
	return func(parent *schema.Node) (tree.Node, error) {
		if s := parent.Child(name); s != nil {
			return build(s)
		}
		return tree.Node{}, nil
	}
}

func branch(s *schema.Node, fields []field) (tree.Node, error) {
	children, err := buildEach(s, fields, func(s *schema.Node, f field) (tree.Node, error) { return f(s) })
	if err != nil {
		return tree.Node{}, err
	}
	return tree.NewBranch(s, children...)
}

func value(s *schema.Node, text string) (tree.Node, error) {
	v, err := s.ParseValue(text)
	if err != nil {
		return tree.Node{}, fmt.Errorf("%s: %w", s, err)
	}
	return tree.NewLeaf(s, v), nil
}

func buildEach[T any](s *schema.Node, items []T, build func(*schema.Node, T) (tree.Node, error)) ([]tree.Node, error) {
	nodes := make([]tree.Node, len(items))
	for i, item := range items {
		var err error
		if nodes[i], err = build(s, item); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

func entries[T any](name string, items []T, build func(*schema.Node, T) (tree.Node, error)) field {
	return child(name, func(s *schema.Node) (tree.Node, error) {
		nodes, err := buildEach(s, items, build)
		if err != nil {
			return tree.Node{}, err
		}
		return tree.NewList(s, nodes...)
	})
}

func container(name string, fields ...field) field {
	return child(name, func(s *schema.Node) (tree.Node, error) { return branch(s, fields) })
}

func list[T any](name string, items []T, entry func(T) []field) field {
	return entries(name, items, func(s *schema.Node, item T) (tree.Node, error) { return branch(s, entry(item)) })
}

// single is a list with one entry.
func single(name string, fields ...field) field { return entries(name, [][]field{fields}, branch) }

func leafList(name string, texts ...string) field { return entries(name, texts, value) }

// leaf is left out if text is empty, unless it is a key.
func leaf(name, text string) field {
	return child(name, func(s *schema.Node) (tree.Node, error) {
		if text == "" && !s.IsKey() {
			return tree.Node{}, nil
		}
		return value(s, text)
	})
}
