package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/checks"
	"github.com/valuador/valuador/pipeline/internal/inbox"
	"github.com/valuador/valuador/pipeline/internal/ledger"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// Release publishes and delivers a withheld day as it stands, or a revision's held series, with the settings' reason
// and names on record. No vector has those prices, so the day is valued again from the folder alone, and must give the
// prices that were reviewed. The method is the folder's; the settings say only how to sign and deliver.
func Release(ctx context.Context, given *config.Settings, env *Env, dir string) (*Outcome, error) {
	s, env := withDefaults(given, env)
	reason := strings.TrimSpace(s.Reason)
	if reason == "" {
		return &Outcome{}, config.Errorf("a release needs a reason: pass --reason TEXT")
	}
	if err := s.CheckExtracts(); err != nil {
		return &Outcome{}, &config.Error{Err: err}
	}
	withheld, err := readReviewed(ctx, s, dir)
	if err == nil {
		err = cmp.Or(checkPeople(s, withheld), checkCauses(dir, withheld, s.Cause))
	}
	if err != nil {
		return &Outcome{}, err
	}
	causes := s.Cause
	if len(causes) == 0 && withheld.Withheld == nil {
		causes = []string{checks.AllCauses}
	}
	if s.Method = withheld.Settings; !sameFolder(inbox.Expand(s.Out, s.Date), publication.OutOf(dir)) && publication.OutOf(dir) != "" {
		s.Out = publication.OutOf(dir)
	}
	r := newRun(s, env)
	r.withheld, r.withheldDir = withheld, dir
	r.manifest.Released = &publication.Release{From: filepath.Base(dir), Reason: reason, Limits: withheld.Withheld, Causes: causes}
	r.manifest.Accepted = slices.Compact(slices.Sorted(slices.Values(slices.Concat(withheld.Accepted, causes))))
	if withheld.Reason != "" && withheld.Reason != reason {
		r.manifest.Reason = withheld.Reason + "; " + reason
	}
	return r.execute(ctx, r.stageWithheld)
}

// readReviewed checks a folder that has something to release.
func readReviewed(ctx context.Context, s *config.Settings, dir string) (*publication.Manifest, error) {
	if publication.IsWithheld(dir) {
		return publication.VerifyWithheld(ctx, dir)
	}
	if m, err := publication.ReadManifest(dir); err != nil || m.Counts.Held == 0 {
		return nil, fmt.Errorf("%s is not a withheld folder that can be released, such as out/withheld/20260302/w001, nor a revision that holds series", dir)
	}
	return verifyDay(ctx, s, dir)
}

func sameFolder(a, b string) bool {
	a, errA := filepath.Abs(a)
	b, errB := filepath.Abs(b)
	return errA == nil && errB == nil && a == b
}

// stageWithheld opens the stage, with the inputs of the withheld folder in it.
func (r *run) stageWithheld(ctx context.Context) error {
	if err := r.openStage(ctx); err != nil {
		return err
	}
	r.manifest.Profiles = slices.Clone(r.withheld.Profiles)
	err := r.copyIn(ctx, r.withheldDir, r.withheld.Inputs)
	r.manifest.Inputs = r.stage.Under(publication.InputsDir)
	return err
}

// followReview ties a night to the withheld folder that a person has reviewed. The caller closes r.reviewed.
func (r *run) followReview(n *night) (err error) {
	keptFit := r.withheld.Released != nil && r.withheld.Released.KeptFit
	if n.released = true; r.Fit && (keptFit || !givesSameBits(r.Settings, r.env, r.withheld)) {
		n.pool.Fitter, r.manifest.Released.KeptFit = publishedFits(r.withheldDir), true
	}
	r.reviewed, err = n.compareWith(r.withheldDir, "withheld")
	return err
}

// warnOfNewerPast warns if the last of the earlier days was published or corrected after this one was withheld.
func (r *run) warnOfNewerPast(earlier []models.Date) {
	if len(earlier) == 0 {
		return
	}
	m, err := latestRevision(r.Out, earlier[len(earlier)-1])
	if err == nil && filepath.ToSlash(publication.Path("", m.Date, m.Revision)) != r.withheld.ComparedWith {
		r.env.Log.Warn(fmt.Sprintf("%s was withheld before %s was published, and takes nothing from it. Run the day again if it should", r.withheldDir, m.dir))
	}
}

// checkNotSuperseded keeps a release from undoing a revision that was published after the day was withheld.
func (r *run) checkNotSuperseded() error {
	if r.withheld == nil || r.manifest.Revision <= r.withheld.Revision {
		return nil
	} else if isPublished := r.withheld.Withheld == nil; isPublished && r.manifest.Revision == r.withheld.Revision+1 {
		return nil
	} else if isPublished {
		return fmt.Errorf("%s is not the day's last revision. Review %s, and release what that still holds", r.withheldDir, r.lastDir)
	}
	return fmt.Errorf("%s was published after %s was withheld, and a release would replace its prices with older ones. If those are right, run the day again on %s",
		r.lastDir, r.withheldDir, filepath.Join(r.withheldDir, publication.InputsDir))
}

// liftLimits sets the limits aside, once sure that the prices are those that were reviewed.
func (r *run) liftLimits() error {
	if r.withheld == nil {
		return nil
	}
	r.day.Withheld, r.day.Released = nil, r.withheld.Withheld
	other := slices.IndexFunc(r.priced, func(e publication.Entry) bool {
		return (e.Path == ledger.Name || e.Path == rejectedName) && !slices.Contains(r.withheld.Outputs, e)
	})
	// The ledger marks the held series, so releasing some changes its bytes and none of its prices.
	sameBits, sameHeld := givesSameBits(r.Settings, r.env, r.withheld), slices.Equal(r.manifest.Accepted, r.withheld.Accepted)
	if other < 0 {
		return nil
	} else if sameBits && sameHeld {
		return fmt.Errorf("valuing %s again gives another %s. Run the day again, and review that", r.withheldDir, r.priced[other].Path)
	}
	if err := r.reviewed.finish(); err != nil {
		return err
	}
	if unreviewed := slices.Concat(r.reviewed.missed.lines(), r.reviewed.added.lines()); unreviewed != nil {
		return fmt.Errorf("valuing %s again gives other prices than were reviewed. Release it with valuador %s, which withheld it, or run the day again and review that:\n%s",
			r.withheldDir, r.withheld.ProgramVersion, strings.Join(unreviewed, "\n"))
	}
	if !sameBits {
		r.env.Log.Info(fmt.Sprintf("all %d reviewed prices are met within their models' errors, though not to the last bit: %s", r.reviewed.met, describeDifference(r.Settings, r.env, r.withheld)))
	}
	return nil
}
