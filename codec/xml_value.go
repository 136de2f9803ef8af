package codec

import (
	"strings"

	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func (s *xmlSource) value(t *schema.Type, module *schema.Module) (schema.Value, error) {
	defer s.close()
	text, err := s.content()
	if err != nil {
		return schema.Value{}, err
	}
	return s.parse(t, module, string(text))
}

// parse reads text with the prefixes that are in scope. White space counts in a
// string; around any other value, and inside base64, it is layout.
func (s *xmlSource) parse(t *schema.Type, module *schema.Module, text string) (schema.Value, error) {
	names := schema.Names{Default: module, Prefix: s.moduleOf}
	if s.namespaces[""] != "" {
		names.Default = s.module("") // RFC 7950, Section 9.10.3
	}
	var refused refusals
	for _, member := range t.Concrete {
		value, err := parseXMLMember(member, text, names)
		if err == nil {
			return t.Tentative(value, text), nil
		}
		refused.add(err)
	}
	for _, member := range t.Concrete {
		bare := strings.Trim(text, xmlSpace)
		if member.Kind == schema.Binary {
			bare = strings.Join(strings.Fields(bare), "")
		}
		if member.Kind != schema.String && bare != text {
			if value, err := member.Parse(bare, names); err == nil {
				return t.Tentative(value, bare), nil
			}
		}
	}
	return schema.Value{}, schema.UnionError(text, refused)
}

func parseXMLMember(t *schema.Type, text string, names schema.Names) (schema.Value, error) {
	if prefix, _, qualified := strings.Cut(text, ":"); qualified && t.Kind == schema.Identityref && names.Prefix(prefix) == nil {
		return schema.Value{}, badValue(text, "has a prefix that no xmlns attribute binds to the namespace of a loaded module")
	}
	if t.XPath {
		var err error
		if text, err = xpathFromXML(text, names.Prefix); err != nil {
			return schema.Value{}, err
		}
	}
	return t.Parse(text, names)
}

func (s *xmlSource) module(prefix string) *schema.Module {
	return s.Model.ModuleByNamespace(s.namespaces[prefix])
}

// annotations reads the attributes of the element just started (RFC 7952, Section 5.1).
func (s *xmlSource) annotations() []tree.Annotation {
	var annotations []tree.Annotation
	for _, a := range s.tokens.attributes {
		if _, ok := declaredPrefix(a.Name); ok {
			continue
		}
		qname := a.Name.Local
		if a.Name.Space != "" {
			owner := s.namespaces[a.Name.Space]
			if module := s.module(a.Name.Space); module != nil {
				owner = module.Name
			} else if owner == defaultsNamespace {
				owner = defaultsModule
			}
			qname = owner + ":" + qname
		}
		definition := s.annotation(qname, annotations)
		if definition == nil {
			continue
		}
		if value, err := s.parse(definition.Type, definition.Module, a.Value); err != nil {
			s.refuse(s.start, tree.BadAttribute, "annotation %s: %w", definition.QName, err)
		} else {
			annotations = append(annotations, tree.Annotation{Schema: definition, Value: value})
		}
	}
	return annotations
}
