package restconf

import (
	"math"
	"net/http"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// read answers GET and HEAD.
func (x *exchange) read(res resource) error {
	if res.isWholeList() {
		x.unfit = 0
		x.media, x.acceptable = negotiate(x.r.Header, x.unfit)
	}
	if err := x.needAcceptable(); err != nil {
		return err
	}
	q, given, err := x.readQuery(res)
	if err != nil {
		return err
	}
	result, err := x.backend.Read(x.r.Context(), x.caller(), q)
	if err != nil {
		return err
	}
	if isUnsetDefault(res, q, result) {
		return tree.Errorf(tree.InvalidValue, res.path, "%s %s %w", res.node.Kind, res.node.Name, datastore.ErrNotFound)
	}
	if result.Version.Config.Exists() {
		if err := checkUnchanged(x.r.Header, result.Version); err != nil {
			return err
		}
	}
	return x.inFittingType(func() error { return x.sendResult(res, q, given, result) })
}

func (x *exchange) sendResult(res resource, q datastore.Query, given parameters, result datastore.Result) error {
	x.setValidators(result.Version)
	if versionDecides(res, q) && x.clientIsCurrent(result.Version) {
		x.w.WriteHeader(http.StatusNotModified)
		return nil
	}
	if res.isWholeList() {
		return x.sendList(result, q, given)
	}
	return x.sendNode(http.StatusOK, result.Node)
}

// isUnsetDefault reports whether result is a default that only /data gives
// without being asked for defaults (RFC 8527, Section 3.2).
func isUnsetDefault(res resource, q datastore.Query, result datastore.Result) bool {
	return (res.store == running || res.store == intended) && len(res.node.Defaults) > 0 &&
		q.Defaults < datastore.ReportAll && !result.Version.Config.Exists()
}

// versionDecides reports whether an equal version means an equal reply. State has
// no version, and which defaults and pages there are depends on other nodes.
func versionDecides(res resource, q datastore.Query) bool {
	hasState := res.node.HasState || res.node.Kind == schema.Root
	return (q.Content == datastore.ConfigOnly || !hasState) && q.Defaults < datastore.ReportAll && !isPaged(q.Page)
}

func (x *exchange) readQuery(res resource) (datastore.Query, parameters, error) {
	q := datastore.Query{Path: res.path}
	var given parameters
	var err error
	if x.r.URL.RawQuery != "" {
		if q, given, err = parseReadQuery(res, x.r.URL.RawQuery); err != nil {
			return q, nil, err
		}
	}
	switch {
	case res.store == operational && q.Defaults == datastore.Explicit: // RFC 8527, Section 3.2.1
		q.Defaults = datastore.ReportAll
	case res.store != running && res.store != intended:
	case q.Content == datastore.StateOnly:
		return q, nil, refuse(http.StatusBadRequest, "this datastore holds only configuration, so content cannot be nonconfig")
	default:
		q.Content = datastore.ConfigOnly
	}
	if q.Content != datastore.ConfigOnly && reachesOwnState(res.path) {
		q.Extra, err = x.ownStateAt(x.siteURL())
		q.Extra = x.withStreams(q.Extra, res.path)
	}
	return q, given, err
}

func parseReadQuery(res resource, raw string) (datastore.Query, parameters, error) {
	allowed := []string{"content", "depth", "fields", "with-defaults"}
	if res.store == operational {
		allowed = append(allowed, "with-origin")
	}
	if res.isWholeList() {
		allowed = append(allowed, pagingParameters()...)
	}
	q := datastore.Query{Path: res.path}
	given, err := parseQuery(raw, allowed...)
	for i := 0; i < len(given) && err == nil; i++ {
		err = applyParameter(&q, res.node, given[i])
	}
	return q, given, err
}

func applyParameter(q *datastore.Query, target *schema.Node, p parameter) (err error) {
	var i int
	switch p.name {
	case "content":
		i, err = p.choice("all", "config", "nonconfig")
		q.Content = [...]datastore.Content{datastore.AllContent, datastore.ConfigOnly, datastore.StateOnly}[i]
	case "with-defaults":
		i, err = p.choice("explicit", "trim", "report-all", "report-all-tagged")
		q.Defaults = [...]datastore.Defaults{datastore.Explicit, datastore.Trim, datastore.ReportAll, datastore.ReportAllTagged}[i]
	case "depth":
		q.Depth, err = p.bound(math.MaxUint16)
	case "fields":
		q.Fields, err = parseFields(target, p.value)
	case "with-origin":
		if q.Origin = true; p.value != "" {
			err = p.invalid("without a value")
		}
	default:
		err = applyPaging(q, target, p)
	}
	return err
}
