"""The `linefront` command as one file, which is what `ray submit` uploads and runs on the head node.

ray submit ray_cluster.yaml scripts/submit.py -- solve books/week --out results/week
"""

from linefront.cli import main

if __name__ == "__main__":
    main()
