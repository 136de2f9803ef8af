package openapi

import (
	"math"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

const dataPath = "/restconf/data"

// address is a templated URL.
type address struct {
	url   string
	words []string // for an operation's ID
	keys  []parameter
}

// addressOf returns that of n, or of one of its entries.
func (b *builder) addressOf(n *schema.Node, entry bool) address {
	switch n.Kind {
	case schema.Root:
		return address{url: dataPath}
	case schema.RPC:
		return address{url: "/restconf/operations/" + n.QName, words: []string{n.QName}}
	}
	a := b.addressOf(n.Parent, n.Parent.Kind == schema.List)
	a.url, a.words = a.url+"/"+n.Member, append(a.words, n.Member)
	if !entry {
		return a
	}
	separator := "="
	for _, key := range n.KeyLeaves() {
		name := key.Name
		for slices.ContainsFunc(a.keys, func(p parameter) bool { return p.Name == name }) {
			name = n.Name + "-" + name
		}
		a.keys = append(a.keys, parameter{Name: name, In: "path", Required: true, Schema: b.keyShape(key)})
		a.url, separator = a.url+separator+"{"+name+"}", ","
	}
	return a
}

// keyShape is for a URL, where the members of a union are all text.
func (b *builder) keyShape(key *schema.Node) *shape {
	s := shape{Type: "string"}
	if t := key.Type.Concrete; len(t) == 1 && t[0].Kind != schema.Empty {
		s = b.typeShape(key.Type)
	}
	return b.share(componentName(key), &s)
}

// addResources adds the paths of n, and of levels of nodes below it.
func (b *builder) addResources(n *schema.Node, levels int) {
	switch {
	case n.Kind == schema.Notification:
		b.instanceShape(n, math.MaxInt)
		return
	case n.Input != nil:
		b.addOperation(n)
		return
	case n.HasEntries():
		b.addData(n, false)
		if len(n.KeyLeaves()) > 0 {
			b.addData(n, true)
		}
	default:
		b.addData(n, false)
	}
	if levels > 0 && isDescended(n) {
		for _, child := range below(n) {
			b.addResources(child, levels-1)
		}
	}
}

func (b *builder) newOperation(n *schema.Node, a address, verb, what string) *operation {
	id := strings.ToLower(verb) + "_" + strings.Join(a.words, "_")
	if strings.HasSuffix(a.url, "}") {
		id += "_entry"
	}
	return &operation{
		ID:      b.operationIDs.claim(strings.NewReplacer(":", "_", "-", "_", ".", "_").Replace(id)),
		Summary: verb + " " + what, Tags: b.tagOf(n.Module), Deprecated: n.Status != "",
	}
}

// addData gives a data resource the methods that it allows.
func (b *builder) addData(n *schema.Node, entry bool) {
	a, what := b.addressOf(n, entry), n.Name
	wholeList := n.HasEntries() && !entry
	if entry {
		what = "an entry of " + what
	}
	body := b.documentShape(n, entry)
	item := &pathItem{Description: prose(n.Description), Parameters: a.keys}
	b.doc.Paths.add(a.url, item)

	item.Get = b.newOperation(n, a, "Read", what)
	item.Get.Parameters = readParameters(n, wholeList)
	item.Get.Responses = replies(jsonReply(body), "304")
	if !n.Config || n.IsKey() {
		return
	}
	item.Put = b.newOperation(n, a, "Replace", what)
	item.Put.RequestBody, item.Put.Responses = jsonBody(body), replies(nil, "201", "204")
	if entry && n.OrderedByUser {
		item.Put.Parameters = shared("insert", "point")
	}
	item.Patch = b.newOperation(n, a, "Update", what)
	item.Patch.RequestBody, item.Patch.Responses = jsonBody(body), replies(nil, "204")
	if wholeList {
		return
	}
	item.Delete = b.newOperation(n, a, "Delete", what)
	item.Delete.Responses = replies(nil, "204")
	if isDescended(n) {
		b.allowYANGPatch(item.Patch)
		item.Post = b.creation(b.newOperation(n, a, "Create", "a child of "+what), n)
	}
}

// documentShape describes a request's or a reply's whole body (RFC 8040, Section 3.5).
func (b *builder) documentShape(n *schema.Node, entry bool) *shape {
	return b.share(componentName(n)+".document", object(n.QName, b.topShape(n, entry)))
}

func (b *builder) topShape(n *schema.Node, entry bool) *shape {
	if entry {
		return &shape{Type: "array", Items: b.instanceShape(n, 0), MinItems: 1, MaxItems: 1}
	}
	return b.memberShape(n, 0)
}

// creation completes a POST to parent, or returns nil if nothing can be created there.
func (b *builder) creation(post *operation, parent *schema.Node) *operation {
	body := &shape{Type: "object", Description: "Exactly one of these.", MinProperties: 1, MaxProperties: 1}
	for _, child := range parent.Children {
		if child.Config && !child.IsKey() {
			body.Properties.add(child.QName, b.topShape(child, child.HasEntries()))
			if child.OrderedByUser {
				post.Parameters = shared("insert", "point")
			}
		}
	}
	if len(body.Properties) == 0 {
		return nil
	}
	name := "datastore"
	if parent.Kind != schema.Root {
		name = componentName(parent)
	}
	post.RequestBody, post.Responses = jsonBody(b.share(name+".child", body)), replies(nil, "201")
	return post
}

// addOperation adds an RPC or action (RFC 8040, Section 3.6).
func (b *builder) addOperation(n *schema.Node) {
	a := b.addressOf(n, false)
	post := b.newOperation(n, a, "Call", n.Name)
	if len(n.Input.Children) > 0 {
		post.RequestBody = jsonBody(object(n.Input.QName, b.instanceShape(n.Input, math.MaxInt)))
		post.RequestBody.Required = slices.ContainsFunc(n.Input.Children, isRequired)
	}
	var output *response
	if len(n.Output.Children) > 0 {
		output = jsonReply(object(n.Output.QName, b.instanceShape(n.Output, math.MaxInt)))
	}
	post.Responses = replies(output, "204")
	b.doc.Paths.add(a.url, &pathItem{Description: prose(n.Description), Parameters: a.keys, Post: post})
}
