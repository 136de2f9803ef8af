package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// Tree returns the document as a root of model, or [tree.Errors] that name what
// the model does not allow. Respelled is true if the model gives some value another
// canonical form, so that new records would not match the stored ones.
func (d *Document) Tree(model *schema.Model) (root tree.Node, respelled bool, err error) {
	r := reader{model: model}
	root = r.node(model.Root, &d.root, false)
	return root, r.respelled, r.err()
}

// Apply returns root with a record's edits made, sharing what they leave alone.
func Apply(model *schema.Model, root tree.Node, record []byte) (tree.Node, error) {
	edits, err := unmarshal(record)
	for i := 0; err == nil && i < len(edits); i++ {
		r := reader{model: model}
		root, err = r.apply(root, edits[i])
	}
	return root, err
}

// reader gives items their types. Its methods record a fault and go on.
type reader struct {
	model     *schema.Model
	trail     []crumb
	faults    tree.Errors
	respelled bool
}

// crumb is an enclosing node, from which a path is made only for a fault.
type crumb struct {
	schema *schema.Node
	item   *item
}

func (r *reader) err() error {
	if len(r.faults) == 0 {
		return nil
	}
	return r.faults
}

func (r *reader) fail(err error) {
	const most = 20
	if len(r.faults) == most {
		return
	}
	var path schema.Path
	for _, c := range r.trail {
		s := schema.Step{Node: c.schema}
		for _, key := range c.schema.Keys {
			if stored := c.item.child(key.Member); stored != nil {
				if value, err := key.ParseValue(stored.Text); err == nil {
					s.Keys = append(s.Keys, value)
				}
			}
		}
		if len(s.Keys) != len(c.schema.Keys) {
			s.Keys = nil
		}
		path = append(path, s)
	}
	fault := *tree.AsErrors(err)[0]
	fault.Path = path
	r.faults = append(r.faults, &fault)
}

func (r *reader) apply(root tree.Node, e edit) (tree.Node, error) {
	var path schema.Path
	for _, s := range e.Path {
		node, err := path.Target(r.model).Lookup(s.Name)
		if err != nil {
			return root, err
		}
		path = append(path, schema.Step{Node: node, Keys: r.keys(node, s.Keys)})
	}
	target := path.Target(r.model)
	after := r.keys(target, e.After)
	var node tree.Node
	if e.Item != nil {
		node = r.node(target, e.Item, len(path) > 0 && path.Last().IsEntry())
	}
	err := r.err()
	switch {
	case err != nil:
	case node.Exists():
		root, err = root.Put(path, node)
	case !e.Placed:
		root, err = root.Delete(path)
	}
	if err != nil || !e.Placed {
		return root, err
	}
	list, index := root.Find(path.Parent()).Child(target), 0
	if after != nil {
		if index = list.IndexOf(after...); index < list.IndexOf(path.Last().Keys...) {
			index++
		}
	}
	return root.Move(path, index)
}

func (r *reader) keys(list *schema.Node, stored []*item) []schema.Value {
	leaves := list.KeyLeaves()
	if len(stored) > 0 && len(stored) != len(leaves) {
		r.fail(fmt.Errorf("%s is stored with %d keys", list, len(stored)))
		return nil
	}
	var keys []schema.Value
	for i, key := range stored {
		keys = append(keys, r.value(leaves[i].Type, leaves[i].Module, key))
	}
	return keys
}

// value tries the stored kind of type first, then any: a newer module may have
// widened the type.
func (r *reader) value(t *schema.Type, module *schema.Module, it *item) schema.Value {
	names := schema.Names{Default: module}
	var value schema.Value
	for _, member := range t.Concrete {
		if value.IsZero() && valueForms+form(member.Kind) == it.Form {
			value, _ = member.Parse(it.Text, names)
		}
	}
	if value.IsZero() {
		var err error
		if value, err = t.Parse(it.Text, names); err != nil {
			r.fail(err)
			return value
		}
	}
	r.respelled = r.respelled || value.String() != it.Text
	return value
}

// node returns the zero Node after a fault.
func (r *reader) node(s *schema.Node, it *item, isEntry bool) tree.Node {
	if s.HasEntries() && !isEntry && it.Form == listForm {
		return r.list(s, it)
	}
	if s.Kind != schema.Root {
		r.trail = append(r.trail, crumb{s, it})
		defer func() { r.trail = r.trail[:len(r.trail)-1] }()
	}
	before := len(r.faults)
	var node tree.Node
	switch isOpaque := it.Form >= jsonForm && it.Form <= xmlForm; {
	case s.HasEntries() != isEntry || it.Form == listForm || (s.Type != nil) != (it.Form >= valueForms),
		isOpaque && s.Kind != schema.Anydata && s.Kind != schema.Anyxml:
		r.fail(fmt.Errorf("what is stored here is not a %s", s.Kind))
	case s.Type != nil:
		if value := r.value(s.Type, s.Module, it); !value.IsZero() {
			node = tree.NewLeaf(s, value)
		}
	case isOpaque:
		node = tree.NewOpaque(s, tree.Opaque{Syntax: tree.JSON + tree.Syntax(it.Form-jsonForm), Data: string(it.Content)})
	default:
		node = r.branch(s, it)
	}
	if !node.Exists() || len(r.faults) > before {
		return tree.Node{}
	}
	return node.WithAnnotations(r.annotations(it)...)
}

func (r *reader) list(s *schema.Node, it *item) tree.Node {
	var entries []tree.Node
	for _, part := range it.parts() {
		if entry := r.node(s, part, true); entry.Exists() {
			entries = append(entries, entry)
		}
	}
	list, err := tree.NewList(s, entries...)
	if err != nil {
		r.fail(err)
	}
	return list
}

func (r *reader) branch(s *schema.Node, it *item) tree.Node {
	before := len(r.faults)
	children := make([]tree.Node, 0, len(it.Parts))
	for _, part := range it.Parts {
		if part.Form == listForm && len(part.parts()) == 0 {
			continue
		}
		if child, err := r.childSchema(s, part); err != nil {
			r.fail(err)
		} else if child.State && !r.inAnydata() {
			r.fail(fmt.Errorf("%s is stored as configuration, but the module makes it state", child.Name))
		} else {
			children = append(children, r.node(child, part, false))
		}
	}
	node, err := tree.NewBranch(s, children...)
	if err != nil && len(r.faults) == before {
		r.fail(err)
	}
	return node
}

// inAnydata reports whether the node being read is anydata or inside one, where state may be.
func (r *reader) inAnydata() bool {
	return slices.ContainsFunc(r.trail, func(c crumb) bool { return c.schema.Kind == schema.Anydata })
}

func (r *reader) childSchema(parent *schema.Node, it *item) (node *schema.Node, err error) {
	if parent.Kind != schema.Anydata {
		return parent.Lookup(it.Name)
	}
	names := []string{it.Name}
	if it.Origin != "" {
		names = strings.Split(strings.TrimPrefix(it.Origin, "/"), "/")
	}
	module, name, _ := strings.Cut(names[0], ":")
	if node = r.model.Structure(module, name); node == nil {
		node, err = r.model.Root.Lookup(names[0])
	}
	for i := 1; err == nil && i < len(names); i++ {
		node, err = node.Lookup(names[i])
	}
	return node, err
}

func (r *reader) annotations(it *item) []tree.Annotation {
	var annotations []tree.Annotation
	for _, stored := range it.Annotations {
		moduleName, _, _ := strings.Cut(stored.Name, ":")
		var defined []*schema.Annotation
		if module := r.model.Module(moduleName); module != nil {
			defined = module.Annotations
		}
		i := slices.IndexFunc(defined, func(a *schema.Annotation) bool { return a.QName == stored.Name })
		if i < 0 {
			r.fail(fmt.Errorf("no loaded module defines the annotation %q", stored.Name))
			continue
		}
		annotations = append(annotations, tree.Annotation{Schema: defined[i], Value: r.value(defined[i].Type, defined[i].Module, stored)})
	}
	return annotations
}
