package email

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"blitiri.com.ar/go/spf"
	"github.com/emersion/go-msgauth/dkim"
	"github.com/emersion/go-msgauth/dmarc"
	"golang.org/x/net/publicsuffix"

	"github.com/sitorgate/sitorgate/core"
)

var (
	errForged = refusal{550, "the sender's domain disowns this mail: it fails that domain's SPF or DMARC"}
	errNoDNS  = errors.New("the sender cannot be verified now, since DNS does not answer")
)

// evidence is which domains have vouched for a mail.
type evidence struct {
	lookUp    func(name string) ([]string, error)
	signers   []string
	spf       spf.Result // empty if the sending server is not known
	spfDomain string
	undecided bool // a look-up failed for now
}

// A verification is the result of verify.
type verification struct {
	verified bool
	err      error
}

// verify asks DNS only once for each address.
func (a *arrival) verify(ctx context.Context, resolver *net.Resolver, permitted string) (verified bool, _ error) {
	result, known := a.verifications[permitted]
	if !known {
		result.verified, result.err = verify(ctx, resolver, a, permitted)
		a.verifications[permitted] = result
	}
	return result.verified, result.err
}

// verifyAhead is called before Inbox.posting is taken, so that one slow domain holds up no other mail.
func (b *Inbox) verifyAhead(ctx context.Context, ships []core.Ship, a *arrival) {
	if b.config.Resolver == nil {
		return
	}
	for _, ship := range ships {
		sent, _ := b.sentBy(ship.Callsign) // judge meets any error again
		if permitted := (history{sent: sent}).permittedAs(ship, a); permitted != "" {
			_, _ = a.verify(ctx, b.config.Resolver, permitted) // judge takes the result
		}
	}
}

// verify reports whether both the author's domain and that of the address which permits the mail vouch for it.
func verify(ctx context.Context, resolver *net.Resolver, a *arrival, permitted string) (verified bool, _ error) {
	const timeout, mostSignatures = 30 * time.Second, 5
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	e := evidence{lookUp: func(name string) ([]string, error) { return resolver.LookupTXT(ctx, name+".") }}
	// A mail that the library cannot read has no signature that counts.
	signatures, _ := dkim.VerifyWithOptions(bytes.NewReader(a.raw), &dkim.VerifyOptions{LookupTXT: e.lookUp, MaxVerifications: mostSignatures})
	for _, signature := range signatures {
		// With a second From, the signature might be of the one that is not shown.
		if signature.Err == nil && len(a.Header.All("From")) == 1 {
			e.signers = append(e.signers, strings.ToLower(signature.Domain))
		}
		e.undecided = e.undecided || dkim.IsTempFail(signature.Err)
	}
	if a.client != nil {
		e.spfDomain = strings.ToLower(domainOf(cmp.Or(a.returnPath, a.greeting)))
		e.spf, _ = spf.CheckHostWithSender(a.client, a.greeting, a.returnPath, spf.WithContext(ctx), spf.WithResolver(resolver)) // the error only explains the result
		e.undecided = e.undecided || e.spf == spf.TempError
	}
	verified = true
	for _, address := range slices.Compact([]string{a.from(), permitted}) {
		vouches, err := e.judge(strings.ToLower(domainOf(address)))
		if err != nil {
			return false, err
		}
		verified = verified && vouches
	}
	return verified, nil
}

func organisationOf(domain string) string {
	if organisation, err := publicsuffix.EffectiveTLDPlusOne(domain); err == nil {
		return organisation
	}
	return domain
}

// policyOf follows RFC 7489 § 6.6.3. A domain with no usable record has an empty one.
func (e evidence) policyOf(domain string) (dmarc.Record, error) {
	for _, owner := range slices.Compact([]string{domain, organisationOf(domain)}) {
		record, err := dmarc.LookupWithOptions(owner, &dmarc.LookupOptions{LookupTXT: e.lookUp})
		switch {
		case dmarc.IsTempFail(err):
			return dmarc.Record{}, fmt.Errorf("%w: %w", errNoDNS, err)
		case err != nil:
			continue
		case owner != domain && record.SubdomainPolicy != "":
			record.Policy = record.SubdomainPolicy
		}
		return *record, nil
	}
	return dmarc.Record{}, nil
}

// judge refuses a mail only on the domain's own word. With no sending server to check, a mail may be good and unsigned.
func (e evidence) judge(domain string) (vouches bool, _ error) {
	record, err := e.policyOf(domain)
	aligned := func(other string, mode dmarc.AlignmentMode) bool { // RFC 7489 § 3.1
		return other == domain || mode != dmarc.AlignmentStrict && organisationOf(other) == organisationOf(domain)
	}
	signed := slices.ContainsFunc(e.signers, func(signer string) bool { return aligned(signer, record.DKIMAlignment) })
	disowns := record.Policy == dmarc.PolicyReject || record.Policy == dmarc.PolicyQuarantine ||
		record.Policy == "" && e.spf == spf.Fail && e.spfDomain == domain
	switch {
	case signed || e.spf == spf.Pass && aligned(e.spfDomain, record.SPFAlignment):
		return true, nil
	case e.spf == "":
		return false, nil
	case err != nil:
		return false, err
	case disowns && e.undecided:
		return false, errNoDNS
	case disowns:
		return false, errForged
	}
	return false, nil
}
