package restconf

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/schema"
)

// sourceFile is a module, a submodule or a .sid file.
type sourceFile struct {
	name, revision, extension string
	text                      string
	implemented               bool
}

func (f sourceFile) fileName() string {
	if f.revision == "" {
		return f.name + f.extension
	}
	return f.name + "@" + f.revision + f.extension
}

// sourceFiles leaves out the text of built-in modules, which is not the published
// one. Their numbers are offered, since nobody could read replies with SIDs otherwise.
func sourceFiles(model *schema.Model) []sourceFile {
	var files []sourceFile
	for _, m := range model.Modules {
		if m.SIDSource != "" {
			files = append(files, sourceFile{m.Name, m.Revision, ".sid", m.SIDSource, m.Implemented})
		}
		if m.Builtin {
			continue
		}
		files = append(files, sourceFile{m.Name, m.Revision, ".yang", m.Source, m.Implemented})
		for _, sub := range m.Submodules {
			files = append(files, sourceFile{sub.Name, sub.Revision, ".yang", sub.Source, m.Implemented})
		}
	}
	return files
}

// findSource takes a name without a revision for the implemented one, else the newest.
func findSource(files []sourceFile, name string) (best sourceFile, found bool) {
	for _, file := range files {
		if file.fileName() == name {
			return file, true
		}
		if file.name+file.extension == name && (!found || file.implemented && !best.implemented) {
			best, found = file, true
		}
	}
	return best, found
}

// download serves a schema resource (RFC 8040, Section 3.7).
func (x *exchange) download() error {
	name, _ := url.PathUnescape(strings.Trim(x.rest, "/")) // net/http has refused broken escapes
	files := sourceFiles(x.model)
	file, found := findSource(files, name)
	if !found {
		return x.noSuchSource(files, name)
	}
	if admitted, err := x.admit(readMethods, "a schema file"); !admitted {
		return err
	}
	if _, err := x.query(); err != nil {
		return err
	}
	x.setHeader("X-Content-Type-Options", "nosniff")
	if file.extension == ".sid" {
		return x.sendBytes("application/yang-sid+json", []byte(file.text))
	}
	return x.sendBytes("application/yang", []byte(file.text))
}

func (x *exchange) noSuchSource(files []sourceFile, name string) error {
	stem, isYANG := strings.CutSuffix(name, ".yang")
	stem, _, _ = strings.Cut(stem, "@")
	if module := x.model.Module(stem); isYANG && module != nil && module.Builtin {
		return refuse(http.StatusNotFound, "the gateway has only a bare stand-in for module %s; load the published text to offer it here", stem)
	}
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = file.fileName()
	}
	return refuse(http.StatusNotFound, "there is no schema file %.100q%s", name, suggest.Hint(suggest.Nearest(name, names)))
}
