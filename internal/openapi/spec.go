package openapi

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// The types in this file are the parts of OpenAPI 3.0 that a description needs.

type document struct {
	OpenAPI    string                `json:"openapi"`
	Info       info                  `json:"info"`
	Servers    []server              `json:"servers"`
	Security   []map[string][]string `json:"security,omitempty"`
	Tags       []tag                 `json:"tags,omitempty"`
	Paths      ordered[*pathItem]    `json:"paths"`
	Components components            `json:"components"`
}

type info struct {
	Title       string `json:"title"`
	Version     string `json:"version"`
	Description string `json:"description"`
}

type server struct {
	URL string `json:"url"`
}

type tag struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

type components struct {
	Schemas         ordered[jsontext.Value]   `json:"schemas"`
	Parameters      ordered[parameter]        `json:"parameters"`
	Responses       ordered[response]         `json:"responses"`
	SecuritySchemes map[string]securityScheme `json:"securitySchemes,omitempty"`
}

type securityScheme struct {
	Type   string `json:"type"`
	Scheme string `json:"scheme"`
}

type pathItem struct {
	Description string      `json:"description,omitempty"`
	Parameters  []parameter `json:"parameters,omitempty"`
	Get         *operation  `json:"get,omitzero"`
	Post        *operation  `json:"post,omitzero"`
	Put         *operation  `json:"put,omitzero"`
	Patch       *operation  `json:"patch,omitzero"`
	Delete      *operation  `json:"delete,omitzero"`
}

type operation struct {
	ID          string            `json:"operationId"`
	Summary     string            `json:"summary"`
	Tags        []string          `json:"tags"`
	Deprecated  bool              `json:"deprecated,omitzero"`
	Parameters  []parameter       `json:"parameters,omitempty"`
	RequestBody *requestBody      `json:"requestBody,omitzero"`
	Responses   ordered[response] `json:"responses"`
}

type parameter struct {
	Ref         string `json:"$ref,omitempty"`
	Name        string `json:"name,omitempty"`
	In          string `json:"in,omitempty"`
	Required    bool   `json:"required,omitzero"`
	Description string `json:"description,omitempty"`
	Schema      *shape `json:"schema,omitzero"`
}

type requestBody struct {
	Required bool    `json:"required,omitzero"`
	Content  content `json:"content"`
}

type response struct {
	Ref         string               `json:"$ref,omitempty"`
	Description string               `json:"description,omitempty"`
	Headers     map[string]parameter `json:"headers,omitempty"`
	Content     content              `json:"content,omitempty"`
}

// content maps media types to what they hold.
type content map[string]media

type media struct {
	Schema *shape `json:"schema,omitzero"`
}

// shape is a Schema Object. It has another name here, where a schema is YANG's.
type shape struct {
	Ref         string         `json:"$ref,omitempty"`
	Type        string         `json:"type,omitempty"`
	Format      string         `json:"format,omitempty"`
	Description string         `json:"description,omitempty"`
	Default     jsontext.Value `json:"default,omitzero"`
	ReadOnly    bool           `json:"readOnly,omitzero"`
	Deprecated  bool           `json:"deprecated,omitzero"`
	Nullable    bool           `json:"nullable,omitzero"`

	Enum      []*string `json:"enum,omitempty"` // nil stands for null
	Minimum   *int64    `json:"minimum,omitzero"`
	Maximum   *int64    `json:"maximum,omitzero"`
	MinLength uint64    `json:"minLength,omitzero"`
	MaxLength *uint64   `json:"maxLength,omitzero"`
	Pattern   string    `json:"pattern,omitempty"`

	Items         *shape          `json:"items,omitzero"`
	MinItems      int             `json:"minItems,omitzero"`
	MaxItems      int             `json:"maxItems,omitzero"`
	Properties    ordered[*shape] `json:"properties,omitzero"`
	Required      []string        `json:"required,omitempty"`
	MinProperties int             `json:"minProperties,omitzero"`
	MaxProperties int             `json:"maxProperties,omitzero"`

	AllOf []*shape `json:"allOf,omitempty"`
	AnyOf []*shape `json:"anyOf,omitempty"`
	Not   *shape   `json:"not,omitzero"`
}

// ordered is a JSON object that keeps the order of the model.
type ordered[T any] []member[T]

type member[T any] struct {
	name  string
	value T
}

func (o *ordered[T]) add(name string, value T) { *o = append(*o, member[T]{name, value}) }

// MarshalJSONTo writes the object.
func (o ordered[T]) MarshalJSONTo(out *jsontext.Encoder) error {
	if err := out.WriteToken(jsontext.BeginObject); err != nil {
		return err
	}
	for _, m := range o {
		if err := out.WriteToken(jsontext.String(m.name)); err != nil {
			return err
		}
		if err := json.MarshalEncode(out, m.value); err != nil {
			return err
		}
	}
	return out.WriteToken(jsontext.EndObject)
}

func object(name string, value *shape) *shape {
	return &shape{Type: "object", Properties: ordered[*shape]{{name, value}}, Required: []string{name}}
}

func oneOfWords(words ...string) *shape {
	s := &shape{Type: "string"}
	for _, word := range words {
		s.Enum = append(s.Enum, &word)
	}
	return s
}
