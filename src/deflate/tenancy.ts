/** A stream that works in a workspace, and may have to leave it to another between two calls. */
export interface Tenant {
  /** Saves what the next tenant will overwrite. It changes nothing else, so it can be repeated after an exception. */
  moveOut?(): void;
  moveIn?(): void;
}

/** Tracks which stream's state is in a workspace, and has it saved before another stream moves in. */
export class Tenancy {
  tenant: Tenant | undefined = undefined;

  admit(tenant: Tenant): void {
    if (this.tenant === tenant) return;
    this.vacate();
    tenant.moveIn?.();
    // This is set last, so that after an exception the workspace has no tenant.
    this.tenant = tenant;
  }

  vacate(): void {
    this.tenant?.moveOut?.();
    this.tenant = undefined;
  }

  /** Ends the tenancy without saving anything, for a stream that has ended or is being reset. */
  leave(tenant: Tenant): void {
    if (this.tenant === tenant) this.tenant = undefined;
  }
}
