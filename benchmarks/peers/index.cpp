// A Tweedie model with a lasting SPDE field and one for each year, and its index over a grid.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  using namespace density;
  DATA_VECTOR(y);
  DATA_IVECTOR(gap);  // years since the survey before; years with no survey need no field
  DATA_VECTOR(area);
  DATA_SPARSE_MATRIX(A);  // from the vertices of every year, stacked, to the hauls
  DATA_SPARSE_MATRIX(A_grid);
  DATA_SPARSE_MATRIX(C);
  DATA_SPARSE_MATRIX(G1);
  DATA_SPARSE_MATRIX(G2);
  DATA_INTEGER(ar1);
  DATA_INTEGER(with_index);  // the grid stays off the tape while the model is fitted
  DATA_INTEGER(normalise_in_r);
  DATA_INTEGER(flag);
  PARAMETER_VECTOR(b);
  PARAMETER(ln_tau);
  PARAMETER(ln_tau_yearly);
  PARAMETER(ln_kappa);
  PARAMETER(thetaf);
  PARAMETER(ln_phi);
  PARAMETER(atanh_rho);
  PARAMETER_VECTOR(omega);
  PARAMETER_MATRIX(yearly);
  PARAMETER_VECTOR(epsilon);  // the gradient in these is the corrected index

  int vertices = omega.size(), years = yearly.cols();
  Type kappa2 = exp(2 * ln_kappa), rho = tanh(atanh_rho);
  Eigen::SparseMatrix<Type> Q = kappa2 * kappa2 * C + Type(2) * kappa2 * G1 + G2;
  GMRF_t<Type> field(Q, !normalise_in_r);  // one factorisation serves every year
  Type nll = SCALE(field, exp(-ln_tau))(omega);
  for (int t = 0; t < years; t++) {
    vector<Type> change = yearly.col(t);
    Type sd = exp(-ln_tau_yearly);
    if (ar1 && t > 0) {
      Type kept = 1;
      for (int step = 0; step < gap(t); step++) kept *= rho;
      change -= kept * vector<Type>(yearly.col(t - 1));
      sd *= sqrt(1 - kept * kept);
    }
    nll += SCALE(field, sd)(change);
  }
  if (flag == 0) return nll;  // TMB::normalize() asks for the prior alone

  vector<Type> both(vertices * years);
  for (int t = 0; t < years; t++)
    both.segment(t * vertices, vertices) = omega + vector<Type>(yearly.col(t)) + b(t);
  Type phi = exp(ln_phi), p = 1 + invlogit(thetaf);
  vector<Type> eta = A * both;
  for (int i = 0; i < y.size(); i++) {
    if (y(i) > 0) nll -= dtweedie(y(i), exp(eta(i)), phi, p, true);
    else nll += exp((2 - p) * eta(i) - ln_phi) / (2 - p);
  }

  if (with_index) {
    vector<Type> log_index(years);
    for (int t = 0; t < years; t++) {
      vector<Type> link = A_grid * vector<Type>(both.segment(t * vertices, vertices));
      Type total = (area * exp(link)).sum();
      log_index(t) = log(total);
      if (epsilon.size()) nll += epsilon(t) * total;
    }
    ADREPORT(log_index);
  }
  return nll;
}
