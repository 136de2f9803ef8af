package restconf

import (
	"html"
	"net/http"
	"strconv"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/protodoc"
)

// rootLink is where host-meta says that the API is.
func (x *exchange) rootLink() string { return x.options.PublicURL + x.options.Prefix + apiPath }

// hostMeta answers whatever Accept says, and in just this spelling, because
// clients ask for JSON and then search the text (RFC 8040, Section 3.1).
func (x *exchange) hostMeta() error {
	if admitted, err := x.admit(readMethods, "host-meta"); !admitted {
		return err
	}
	return x.sendBytes("application/xrd+xml", []byte("<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>\n"+
		"  <Link rel='restconf' href='"+html.EscapeString(x.rootLink())+"'/>\n</XRD>\n"))
}

// hostMetaJSON follows RFC 6415, Appendix A.
func (x *exchange) hostMetaJSON() error {
	if admitted, err := x.admit(readMethods, "host-meta"); !admitted {
		return err
	}
	return x.sendBytes("application/json", []byte(`{"links":[{"rel":"restconf","href":`+strconv.Quote(x.rootLink())+"}]}\n"))
}

// admitRead is [exchange.admit] for read-only YANG data with the allowed parameters.
func (x *exchange) admitRead(what string, allowed ...string) (parameters, bool, error) {
	if admitted, err := x.admit(readMethods, what); !admitted {
		return nil, false, err
	}
	given, err := x.query(allowed...)
	if err == nil {
		err = x.needAcceptable()
	}
	return given, err == nil, err
}

func (x *exchange) apiRoot() error {
	given, admitted, err := x.admitRead("the API root", "depth", "fields")
	if !admitted {
		return err
	}
	root := protodoc.APIRoot(x.model)
	var q datastore.Query
	for _, p := range given {
		if err := applyParameter(&q, root.Schema(), p); err != nil {
			return err
		}
	}
	result, err := q.Apply(root)
	if err != nil {
		return err
	}
	return x.sendNode(http.StatusOK, result.Node)
}

func (x *exchange) libraryVersion() error {
	if _, admitted, err := x.admitRead("the library's version"); !admitted {
		return err
	}
	return x.sendNode(http.StatusOK, member(protodoc.APIRoot(x.model), "yang-library-version"))
}
