"""`python -m earmark.app` is `earmark`, for processes that Earmark starts itself."""

from .main import main

if __name__ == "__main__":
    main()
