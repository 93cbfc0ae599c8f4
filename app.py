"""`python app.py` opens the dashboard; `app:server` is the WSGI application."""

from components.application import create_app
from components.serve import main

if __name__ == "__main__":
    main()
else:
    app = create_app()
    server = app.server
