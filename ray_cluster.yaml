# Linefront on machines of your own. Fill in the hosts and the login, then, from the root of the checkout:
#   ray up ray_cluster.yaml
#   ray submit ray_cluster.yaml scripts/submit.py -- solve BOOK --out results/week
# Each host needs sshd, rsync, and the same minor version of Python (3.11 or later) with venv. See docs/cluster.md.
cluster_name: linefront

# `ray up` makes a token in ~/.ray/auth_token and copies it to every node. Whoever holds it can run code there.
auth_mode: token

provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11]

auth:
  ssh_user: planner
  # Ray copies this key to the head, which logs in to the workers with it. Use one made for the purpose.
  ssh_private_key: ~/.ssh/linefront

# Linefront is installed from these sources. They are listed one by one because Ray reads every file under a mount,
# and the whole checkout would include .venv.
file_mounts:
  ~/linefront-source/pyproject.toml: pyproject.toml
  ~/linefront-source/constraints.txt: constraints.txt
  ~/linefront-source/README.md: README.md
  ~/linefront-source/LICENSE: LICENSE
  ~/linefront-source/configs: configs
  ~/linefront-source/decode: decode
  ~/linefront-source/operators: operators
  ~/linefront-source/island: island
  ~/linefront-source/linefront: linefront

rsync_exclude: ["**/__pycache__"]

setup_commands:
  - test -x ~/linefront-venv/bin/python || python3 -m venv ~/linefront-venv
  # Ray refuses a node with another version of itself, and a worker may be set up months after the head.
  - ~/linefront-venv/bin/python -m pip install --quiet --constraint ~/linefront-source/constraints.txt ~/linefront-source
  # `ray submit` runs plain `python`, in a shell that has read ~/.bashrc.
  - grep -qs linefront-venv ~/.bashrc || echo 'export PATH=~/linefront-venv/bin:$PATH RAY_AUTH_MODE=token' >> ~/.bashrc
  # By itself Ray also refuses another patch release of Python, such as 3.11.9 beside 3.11.2.
  - grep -qs VERSION_MATCH_LEVEL ~/.bashrc || echo 'export RAY_DEFAULT_PYTHON_VERSION_MATCH_LEVEL=minor' >> ~/.bashrc
  # Compile the kernels now, once a node, and not in every island of the first run.
  - ~/linefront-venv/bin/python -c "from island.archipelago.worker import load_kernels; load_kernels()"

# The dashboard, which also takes `ray job submit`, stays on the head's loopback: reach it with `ray dashboard`.
head_start_ray_commands:
  - ray stop
  # Ray 2.61's default autoscaler never starts a worker from a list of hosts. The earlier one does.
  - >-
    RAY_enable_autoscaler_v2=0 ray start --head --port=6379 --dashboard-host=127.0.0.1 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
