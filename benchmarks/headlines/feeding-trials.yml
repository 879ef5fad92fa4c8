numbers:
  G.pulex.ratio.ceiling.estimate: {low: G.pulex.ratio.ceiling.low, high: G.pulex.ratio.ceiling.high}
  G.d.celticus.ignoring_depletion.attack_ratio: {}
  G.pulex.ignoring_depletion.attack_ratio: {}
verdicts:
  G.pulex.ratio.attack.differs: {}
  G.pulex.ratio.handling.differs: {}
  G.d.celticus.shape.sigmoid: {}
  G.d.celticus.shape.unknown: {}
  G.d.celticus.type2.overdispersed: {}
  G.pulex.shape.sigmoid: {}
  G.pulex.shape.unknown: {}
  G.pulex.type2.overdispersed: {}
