package host

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"github.com/sitorgate/sitorgate/scripts/internal/lua51"
)

// allows compares URLs part by part, so that "https://a.example" does not allow "https://a.example.net".
func (g Grants) allows(target *url.URL) bool {
	return slices.ContainsFunc(g.HTTP, func(text string) bool {
		granted, err := url.Parse(text)
		return err == nil && granted.Scheme == target.Scheme && strings.EqualFold(granted.Host, target.Host) &&
			strings.HasPrefix(path.Clean("/"+target.Path)+"/", strings.TrimSuffix(granted.Path, "/")+"/")
	})
}

func (h *host) http(state *lua.LState) int {
	fields := checkFields(state, "sitor.http", "url", "method", "headers", "body")
	body := fields.text("body")
	method := cmp.Or(strings.ToUpper(fields.text("method")), map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == ""])
	request, err := http.NewRequestWithContext(h.vm.turn.hook, method, fields.text("url"), strings.NewReader(body))
	if err != nil {
		state.RaiseError("sitor.http: %s", err.Error())
	}
	if !h.program.Grants.allows(request.URL) {
		state.RaiseError(`the script may not reach that URL: add http = ["%s://%s"] to its [[script]]`, request.URL.Scheme, request.URL.Host)
	}
	names, texts := fields.pairs("headers")
	for i := range names {
		request.Header.Set(names[i], texts[i])
	}
	client := http.Client{Transport: h.supply, Timeout: outsideTimeout, CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		const mostRedirects = 5
		if len(earlier) > mostRedirects || !h.program.Grants.allows(next.URL) {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	var status int
	var header http.Header
	return h.vm.try(state, func(context.Context) error {
		response, err := client.Do(request)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		status, header = response.StatusCode, response.Header
		body, err = readLimited(response.Body)
		return err
	}, func() lua.LValue {
		return record(state, values{"status": lua.LNumber(status), "body": lua.LString(body), "headers": headerTable(state, header)})
	})
}

// headerTable has each name in lower case, and finds it in any. The values of a repeated header are joined (RFC 9110 § 5.3).
func headerTable(state *lua.LState, header http.Header) *lua.LTable {
	named := values{}
	for name, all := range header {
		separator := ", "
		if name == "Set-Cookie" {
			separator = "\n" // a cookie's date has a comma
		}
		named[strings.ToLower(name)] = lua.LString(strings.Join(all, separator))
	}
	table := record(state, named)
	table.Metatable = record(state, values{"__index": state.NewFunction(func(state *lua.LState) int {
		return result(state, table.RawGetString(strings.ToLower(state.Get(2).String())))
	})})
	return table
}

// percentEncoded leaves only the unreserved characters of RFC 3986 § 2.3, so it suits both a path and a query.
func percentEncoded(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

func escapeURL(state *lua.LState) int {
	return result(state, lua.LString(percentEncoded(lua51.CheckText(state, 1))))
}

func unescapeURL(state *lua.LState) int {
	text, err := url.QueryUnescape(lua51.CheckText(state, 1))
	if err != nil {
		return failure(state, err)
	}
	return result(state, lua.LString(text))
}

func encodeQuery(state *lua.LState) int {
	if state.Get(1).Type() != lua.LTTable {
		state.RaiseError("sitor.url.query takes a table: sitor.url.query{ name = ... }")
	}
	names, texts := fields{state, "sitor.url.query", record(state, values{"query": state.Get(1)})}.pairs("query")
	for i := range names {
		names[i] = percentEncoded(names[i]) + "=" + percentEncoded(texts[i])
	}
	return result(state, lua.LString(strings.Join(names, "&")))
}
