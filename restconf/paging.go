package restconf

import (
	"encoding/base64"
	"errors"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

func isPaged(page datastore.Page) bool {
	return page.Backward || page.Cursor != nil || page.Offset > 0 || page.Limit > 0
}

// applyPaging reads a parameter of draft-ietf-netconf-list-pagination-rc.
func applyPaging(q *datastore.Query, list *schema.Node, p parameter) (err error) {
	switch p.name {
	case "limit":
		q.Page.Limit, err = p.bound(math.MaxUint32)
	case "offset":
		var ok bool
		if q.Page.Offset, ok = p.number(0, math.MaxUint32); !ok {
			err = p.invalid("a number from 0 to 4294967295")
		}
	case "direction":
		var i int
		i, err = p.choice("forwards", "backwards")
		q.Page.Backward = i == 1
	case "cursor":
		q.Page.Cursor, err = parseCursor(q.Path, list, p.value)
	}
	return err
}

// cursorOf spells an entry's keys as a URL does, in base64 that needs no escaping.
func cursorOf(entry tree.Node) string {
	if !entry.Exists() {
		return ""
	}
	// One empty key must not give the empty cursor, which means none.
	return base64.RawURLEncoding.EncodeToString(apipath.AppendKeys([]byte("="), entry.Step().Keys))
}

func parseCursor(path schema.Path, list *schema.Node, cursor string) ([]schema.Value, error) {
	if !list.Keyed() {
		return nil, tree.Errorf(tree.OperationNotSupported, path, "the entries of %s %s have no identity for a cursor; use offset", list.Kind, list.Name)
	}
	if cursor == "" {
		return nil, nil
	}
	text, err := base64.RawURLEncoding.DecodeString(cursor)
	if escaped, isOurs := strings.CutPrefix(string(text), "="); err == nil && isOurs {
		if keys, err := apipath.ParseKeys(path.Parent(), list, escaped); err == nil {
			return keys, nil
		}
	}
	return nil, tree.Errorf(tree.InvalidValue, path, "the cursor %.100q is none that this list gave out", cursor).WithAppTag(cursorNotFound)
}

const (
	cursorNotFound   = "ietf-list-pagination:cursor-not-found"
	offsetOutOfRange = "ietf-list-pagination:offset-out-of-range"
)

var errOneTopElement = errors.New("an XML document has one top element")

// sendList replies with a whole list or leaf-list, or a page of it.
func (x *exchange) sendList(result datastore.Result, q datastore.Query, given parameters) error {
	list := result.Node
	if isPaged(q.Page) {
		x.setPageLinks(result, q, given)
		if !x.media.format().IsCBOR() { // which has no annotations
			list = x.annotatePage(result, q.Page)
		}
	}
	if x.media != mediaXML {
		return x.sendNode(http.StatusOK, list)
	}
	if list.Len() != 1 { // RFC 8040, Section 4.3
		return refuse(http.StatusBadRequest, "%w, but there are %d entries; accept %s", errOneTopElement, list.Len(), mediaXMLList)
	}
	return x.sendNode(http.StatusOK, list.EntryAt(0))
}

// annotatePage puts the draft's annotations on the first entry.
func (x *exchange) annotatePage(result datastore.Result, page datastore.Page) tree.Node {
	list := result.Node
	values := map[string]string{}
	if result.Remaining > 0 {
		values["remaining"] = strconv.Itoa(result.Remaining)
	}
	if list.Schema().Keyed() && (page.Cursor != nil || result.Remaining > 0) {
		values["next"], values["previous"] = cursorOf(result.Next), cursorOf(result.Previous)
	}
	if list.Len() == 0 || len(values) == 0 {
		return list
	}
	entries := slices.Collect(list.Entries())
	annotations := slices.Clone(entries[0].Annotations())
	for _, definition := range x.model.Module("ietf-list-pagination").Annotations {
		if text, wanted := values[definition.Name]; wanted {
			if value, err := definition.Type.Parse(text, schema.Names{}); err == nil {
				annotations = append(annotations, tree.Annotation{Schema: definition, Value: value})
			}
		}
	}
	entries[0] = entries[0].WithAnnotations(annotations...)
	annotated, _ := tree.NewList(list.Schema(), entries...) // they came from a list
	return annotated
}

// setPageLinks points to the pages on either side (RFC 8288). With cursors, the
// one before is read in the other direction.
func (x *exchange) setPageLinks(result datastore.Result, q datastore.Query, given parameters) {
	page := q.Page
	base := []byte(x.siteURL() + x.base + apipath.Format(q.Path) + "?")
	for _, p := range given {
		if p.name == "limit" || !slices.Contains(pagingParameters(), p.name) {
			base = append(apipath.AppendEscaped(append(append(base, p.name...), '='), p.value), '&')
		}
	}
	link := func(relation, start string, backward bool) {
		if backward {
			start += "&direction=backwards"
		}
		x.header.Add("Link", "<"+string(base)+start+`>; rel="`+relation+`"`)
	}
	keyed := result.Node.Schema().Keyed()
	switch {
	case result.Remaining > 0 && keyed:
		link("next", "cursor="+cursorOf(result.Next), page.Backward)
	case result.Remaining > 0:
		link("next", "offset="+strconv.Itoa(page.Offset+result.Node.Len()), page.Backward)
	}
	if keyed && result.Previous.Exists() {
		link("prev", "cursor="+cursorOf(result.Previous), !page.Backward)
	}
}
