package web

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
)

const patchType = "application/yang-patch+json"

func TestMain(m *testing.M) {
	openapi3filter.RegisterBodyDecoder(jsonType, decodeWithoutAnnotations)
	openapi3filter.RegisterBodyDecoder(patchType, decodeWithoutAnnotations)
	os.Exit(m.Run())
}

func decodeWithoutAnnotations(body io.Reader, _ http.Header, _ *openapi3.SchemaRef, _ openapi3filter.EncodingFn) (value any, err error) {
	err = json.NewDecoder(body).Decode(&value)
	dropAnnotations(value)
	return value, err
}

func dropAnnotations(value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			dropAnnotations(item)
		}
	case map[string]any:
		for name, member := range value {
			if dropAnnotations(member); strings.HasPrefix(name, "@") {
				delete(value, name)
			}
		}
	}
}

// description is a valid OpenAPI document, and the server that it came from.
type description struct {
	g    gateway
	doc  *openapi3.T
	size int
}

// describe closes every object of the document, which leaves them open for the sake
// of annotations. Otherwise a member under a wrong name would pass.
func (g gateway) describe(query string) description {
	g.t.Helper()
	text := g.mustDo(http.MethodGet, "/openapi.json"+query, "")
	doc, err := openapi3.NewLoader().LoadFromData([]byte(text))
	check(g.t, err)
	check(g.t, doc.Validate(g.t.Context()))
	for _, schema := range doc.Components.Schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	return description{g, doc, len(text)}
}

// exchange is a request, and the status that it should get; zero for 200 or 404.
type exchange struct {
	method, path, body string
	status             int
}

func (e exchange) contentType() string {
	if strings.Contains(e.body, "yang-patch") {
		return patchType
	}
	return jsonType
}

// route matches templates itself: the library's routers unescape a path before they split it.
func (d description) route(e exchange) *openapi3filter.RequestValidationInput {
	d.g.t.Helper()
	request := httptest.NewRequest(e.method, e.path, strings.NewReader(e.body))
	request.Header.Set("Content-Type", e.contentType())
	path, _, _ := strings.Cut(e.path, "?")
	variable := regexp.MustCompile(`\{([^}]*)\}`)
	for template, item := range d.doc.Paths.Map() {
		values := regexp.MustCompile("^" + variable.ReplaceAllString(template, `([^/,]*)`) + "$").FindStringSubmatch(path)
		if values == nil || item.GetOperation(e.method) == nil {
			continue
		}
		parameters := map[string]string{}
		for i, name := range variable.FindAllStringSubmatch(template, -1) {
			parameters[name[1]], _ = url.PathUnescape(values[i+1])
		}
		for name := range request.URL.Query() {
			if item.GetOperation(e.method).Parameters.GetByInAndName("query", name) == nil {
				d.g.t.Errorf("%s %s has no parameter %s", e.method, template, name)
			}
		}
		return &openapi3filter.RequestValidationInput{
			Request: request, PathParams: parameters, Options: &openapi3filter.Options{SkipSettingDefaults: true},
			Route: &routers.Route{Spec: d.doc, Path: template, PathItem: item, Method: e.method, Operation: item.GetOperation(e.method)},
		}
	}
	d.g.t.Fatalf("the description has no %s %s", e.method, e.path)
	return nil
}

func (d description) checkRequest(e exchange) error {
	return openapi3filter.ValidateRequest(d.g.t.Context(), d.route(e))
}

func (d description) checkReply(e exchange) {
	t := d.g.t
	t.Helper()
	input := d.route(e)
	status, header, body := d.g.do(e.method, e.path, e.body, "Content-Type", e.contentType())
	if status != e.status && (e.status != 0 || status != http.StatusOK && status != http.StatusNotFound) {
		t.Errorf("%v got %d %s", e, status, body)
	}
	if status < http.StatusBadRequest && input.Route.Operation.Responses.Status(status) == nil {
		t.Errorf("%v: status %d is not described", e, status)
	}
	if err := openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: status, Header: header, Body: io.NopCloser(strings.NewReader(body)),
	}); err != nil {
		t.Errorf("%v: the reply %.300s does not match: %.600v", e, body, err)
	}
}
