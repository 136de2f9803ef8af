package codec

import (
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// metadata holds the "@" members of a JSON object (RFC 7952, Section 5.2), which
// may come before the members that they annotate.
type metadata struct {
	hasOwn   bool
	own      []tree.Annotation
	siblings []siblingMetadata
}

type siblingMetadata struct {
	schema  *schema.Node
	start   int
	entries [][]tree.Annotation // one for a leaf or anyxml
}

func (b *branch) needMetadata() *metadata {
	if b.metadata == nil {
		b.metadata = new(metadata)
	}
	return b.metadata
}

func (r *reader) atMetadata() bool {
	return len(r.key.name) > 0 && r.key.name[0] == '@' && r.Format == JSON
}

func (r *reader) metadataMember(b *branch) {
	r.key.name = r.key.name[1:]
	switch m := b.needMetadata(); {
	case r.full():
		r.skip()
	case len(r.key.name) > 0:
		if s := r.resolve(b); s != nil {
			r.siblingMetadata(b, s)
		} else {
			r.skip()
		}
	case m.hasOwn:
		r.refuse(r.start, tree.MalformedMessage, `"@" is given twice`)
		r.skip()
	case b.schema.Kind == schema.Root:
		r.refuse(r.start, tree.BadAttribute, "the datastore as a whole cannot be annotated")
		r.skip()
	default:
		m.hasOwn, m.own = true, r.metadataObject()
	}
}

func (r *reader) siblingMetadata(b *branch, s *schema.Node) {
	m, found, first := b.needMetadata(), siblingMetadata{schema: s, start: r.start}, len(r.faults)
	switch {
	case slices.ContainsFunc(m.siblings, func(other siblingMetadata) bool { return other.schema == s }):
		r.refuse(r.start, tree.MalformedMessage, `"@%s" is given twice`, s.Member)
		r.skip()
	case s.Kind == schema.Leaf || s.Kind == schema.Anyxml:
		found.entries = append(found.entries, r.metadataObject())
	case s.Kind != schema.LeafList:
		r.refuse(r.start, tree.BadAttribute, `annotations of %s %s belong in a member "@" inside its object (RFC 7952, Section 5.2.2)`, s.Kind, s.Name)
		r.skip()
	case r.beginArray():
		for r.nextItem() {
			var annotations []tree.Annotation
			if !r.json.literal("null") {
				annotations = r.metadataObject()
			}
			found.entries = append(found.entries, annotations)
		}
	default:
		r.refuse(r.start, tree.BadAttribute, "the metadata of a leaf-list must be an array, not %s", r.describe())
		r.skip()
	}
	if len(r.faults) == first {
		m.siblings = append(m.siblings, found)
	}
	r.enclose(first, schema.Step{Node: s})
}

func (r *reader) metadataObject() []tree.Annotation {
	if !r.beginObject() {
		r.refuse(r.start, tree.BadAttribute, "metadata must be an object, not %s", r.describe())
		r.skip()
		return nil
	}
	var annotations []tree.Annotation
	for r.nextKey() {
		definition := r.annotation(string(r.key.name), annotations)
		if definition == nil {
			r.skip()
		} else if value, err := r.value(definition.Type, definition.Module); err != nil {
			r.refuse(r.start, tree.BadAttribute, "annotation %s: %w", definition.QName, err)
		} else {
			annotations = append(annotations, tree.Annotation{Schema: definition, Value: value})
		}
	}
	return annotations
}

// annotation returns the definition of a name that is not among earlier, or refuses it.
func (in *input) annotation(qname string, earlier []tree.Annotation) *schema.Annotation {
	if slices.ContainsFunc(earlier, func(a tree.Annotation) bool { return a.Schema.QName == qname }) {
		in.refuse(in.start, tree.MalformedMessage, "annotation %s is given twice", qname)
		return nil
	}
	moduleName, _, _ := strings.Cut(qname, ":")
	if module := in.Model.Module(moduleName); module != nil {
		for _, definition := range module.Annotations {
			if definition.QName == qname {
				return definition
			}
		}
	}
	if !in.full() {
		var known []string
		for _, module := range in.Model.Modules {
			for _, definition := range module.Annotations {
				known = append(known, definition.QName)
			}
		}
		in.refuse(in.start, tree.UnknownAttribute, "no loaded module defines the annotation %s%s",
			quote(qname), suggest.Hint(suggest.Nearest(qname, known)))
	}
	return nil
}

func (r *reader) annotateChildren(b *branch) {
	for _, m := range b.metadata.siblings {
		i := r.indexOf(m.schema, b.mark)
		switch {
		case i < 0 || r.nodes[i].IsList() && r.nodes[i].Len() < len(m.entries):
			r.report(m.start, tree.Errorf(tree.BadAttribute, schema.Path{{Node: m.schema}},
				`"@%s" annotates data that is not there`, m.schema.Member))
		case r.nodes[i].IsList():
			entries := slices.Collect(r.nodes[i].Entries())
			for j, annotations := range m.entries {
				entries[j] = entries[j].WithAnnotations(annotations...)
			}
			r.nodes[i], _ = tree.NewList(m.schema, entries...) // the same entries made a list before
		default:
			r.nodes[i] = r.nodes[i].WithAnnotations(m.entries[0]...)
		}
	}
}
