"""Allure's results, made from the record, and the report that is generated from them."""
