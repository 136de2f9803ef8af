package coap

import (
	"fmt"
	"strings"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/coapnet"
)

func (c *Client) traceRequest(req *coapnet.Request, note string) {
	if c.trace == nil {
		return
	}
	line := methodName(req.Method) + " " + uriPath(req.Path)
	if len(req.Query) > 0 {
		line += "?" + strings.Join(req.Query, "&")
	}
	for _, etag := range req.IfMatch {
		line += fmt.Sprintf(", If-Match %x", etag)
	}
	c.traceMessage("> ", line+note, req.Format, req.Payload)
}

func (c *Client) traceResponse(res coapnet.Response) {
	if c.trace == nil {
		return
	}
	line := codeName(res.Code)
	if len(res.ETag) > 0 {
		line += fmt.Sprintf(", ETag %x", res.ETag)
	}
	c.traceMessage("< ", line, res.Format, res.Payload)
}

func (c *Client) traceMessage(mark, text string, format coapnet.Format, payload []byte) {
	if format.Present {
		text += fmt.Sprintf(", Content-Format %d", format.ID)
	}
	if len(payload) > 0 {
		text += fmt.Sprintf(", %d bytes\nh'%x'", len(payload), payload)
		if notation, err := codec.Diagnose(c.model, payload); err == nil && format.Present {
			text += "\n" + strings.TrimSuffix(notation, "\n")
		}
	}
	c.tracing.Lock()
	defer c.tracing.Unlock()
	fmt.Fprintln(c.trace, mark+strings.ReplaceAll(text, "\n", "\n"+mark))
}
