numbers:
  prey_share: {}
  unidentified_share: {}
  sharing_adds: {}
  2020.stock.tonnes: {low: 2020.stock.low, high: 2020.stock.high}
  2020.capelin.share: {}
verdicts: {}
