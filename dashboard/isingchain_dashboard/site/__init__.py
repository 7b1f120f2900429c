"""The dashboard as plain files for any web host, with Python running in the visitor's browser.

On the author's machine, for `isingchain site`:

    packages    the pinned versions of Pyodide and the libraries, fetched once with npm and pip
    archives    the parts of those and of this product that a browser needs, compiled and packed
    stills      pictures of the lessons' plots that a browser cannot compute
    wheel       this product as a file that pip installs, for what a browser cannot do
    writing     the site's folder

In the visitor's browser, where assets/site/worker.js starts them:

    visit       the dashboard, and the messages between its document and the page's
    turns       long jobs without threads
"""
