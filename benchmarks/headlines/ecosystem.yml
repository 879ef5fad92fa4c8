numbers:
  capelin.span: {}
  cod.span: {}
  collapses: {}
  budget.predation_kt: {}
  budget.advice_kt: {}
verdicts: {}
