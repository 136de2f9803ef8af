// Package openapi describes a model's RESTCONF API in OpenAPI 3.0.
//
// The schemas are those of RFC 7951 JSON. They admit every reply, whatever query
// shaped it; what they cannot enforce, such as must, is said in descriptions.
package openapi

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/yanggate/yanggate/internal/library"
	"github.com/yanggate/yanggate/schema"
)

// Site is a RESTCONF server to describe.
type Site struct {
	Model *schema.Model
	// Prefix stands before /restconf. Only a remote device has one.
	Prefix string
	// Authenticated says that requests need credentials.
	Authenticated bool
}

// builder makes one document.
type builder struct {
	model *schema.Model
	scope scope
	doc   document
	err   error

	types     map[*schema.Type]shape
	instances map[*schema.Node]*shape
	shared    map[string]*shape // references to components, by their JSON

	schemaNames, operationIDs names
}

func describe(site Site, scope scope) ([]byte, error) {
	b := &builder{
		model: site.Model, scope: scope, schemaNames: names{}, operationIDs: names{},
		types: map[*schema.Type]shape{}, instances: map[*schema.Node]*shape{}, shared: map[string]*shape{},
	}
	b.doc = document{OpenAPI: "3.0.3", Servers: []server{{cmp.Or(site.Prefix, "/")}}, Info: info{
		Title: "yanggate RESTCONF API", Version: library.Fingerprint(site.Model), Description: introduction,
	}}
	if scope.name != "" {
		b.doc.Info.Title += ": " + scope.name
	}
	if site.Authenticated {
		b.doc.Security = []map[string][]string{{"basic": {}}}
		b.doc.Components.SecuritySchemes = map[string]securityScheme{"basic": {"http", "basic"}}
	}
	b.addSharedParts()
	b.addModel()
	if scope.name == "" {
		b.addDatastore()
		b.addEventStream()
	}
	if scope.name == "" && site.Prefix == "" {
		b.addReporting()
	}
	text, err := json.Marshal(&b.doc, json.Deterministic(true))
	return append(text, '\n'), cmp.Or(b.err, err)
}

const introduction = "RESTCONF (RFC 8040) in JSON (RFC 7951). Data is also read and written as `application/yang-data+xml` and " +
	"`application/yang-data+cbor`. Add `?module=NAME` or `?path=/module:node/child` to this document's URL for one part of the model."

func (b *builder) addModel() {
	pathLevels, allPaths := b.scope.levelsWithin(maxResources)
	shapeLevels, allShapes := b.scope.levelsWithin(maxShapes)
	if !allPaths {
		b.doc.Info.Description += fmt.Sprintf("\n\nThe model is large, so paths are listed for its first %d levels only.", pathLevels+1)
	}
	if allShapes {
		shapeLevels = math.MaxInt
	} else {
		b.doc.Info.Description += fmt.Sprintf(" Schemas end after %d levels.", shapeLevels+1)
	}
	tops := slices.Clone(b.scope.tops)
	slices.SortStableFunc(tops, func(x, y *schema.Node) int { return cmp.Compare(builtinLast(x), builtinLast(y)) })
	for _, top := range tops {
		// Shapes are kept by node, so the paths below find theirs, cut at the same level.
		if top.Index >= 0 {
			b.instanceShape(top, shapeLevels)
		}
		if b.scope.opens(top) {
			b.addResources(top, pathLevels)
		} else {
			b.addResources(top, 0)
		}
	}
}

func builtinLast(n *schema.Node) int {
	if n.Module.Builtin {
		return 1
	}
	return 0
}

// tagOf lists a module when it is first used.
func (b *builder) tagOf(module *schema.Module) []string {
	return b.tag(module.Name, prose(module.Description))
}

func (b *builder) tag(name, description string) []string {
	if !slices.ContainsFunc(b.doc.Tags, func(t tag) bool { return t.Name == name }) {
		b.doc.Tags = append(b.doc.Tags, tag{name, description})
	}
	return []string{name}
}
