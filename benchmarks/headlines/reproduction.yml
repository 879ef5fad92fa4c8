numbers:
  substitute.supports: {}
  verdicts.not_confirmed: {}
  verdicts.undetermined: {}
  verdicts.not_checked: {}
  same.agrees: {}
  same.tested: {}
verdicts: {}
