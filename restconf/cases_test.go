package restconf_test

import (
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/restcase"
	"github.com/yanggate/yanggate/restconf"
)

func TestCases(t *testing.T) {
	for _, c := range restcase.All(t) {
		t.Run(c.Name, func(t *testing.T) {
			model := loadWithSIDs(t, c.Dir)
			for format := codec.JSON; format <= codec.CBOR; format++ {
				t.Run(format.String(), func(t *testing.T) {
					s := serve(t, model, restconf.Options{Prefix: "/devices/a"})
					restcase.Runner{BaseURL: s.server.URL + "/devices/a", Client: s.server.Client(), Format: format, Model: model}.Run(t, c)
				})
			}
		})
	}
}
