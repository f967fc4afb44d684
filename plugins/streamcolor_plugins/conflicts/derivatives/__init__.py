"""The conflicts among the columns of a Jacobian or a Hessian."""
